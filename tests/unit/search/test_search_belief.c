/* test_search_belief.c: what the surrogate's model makes of evidence. */
#include "server/search/strategies/belief.h"
#include "tests/unit/search/world.h"

enum {
    LEVELS = 7 /* Of the first table of `classic`. */
};

static double cost_of(const sp_belief *belief, int rule, int level)
{
    return belief->costs[rule * LEVELS + level];
}

static void plenty_of_evidence_is_believed_as_it_is(void **state)
{
    (void)state;
    training t = begin((world){0}, "'seed': 1");
    for (uint64_t seed = 0; seed < 20; seed++) {
        sp_evidence evidence = {0};
        for (int cell = 0; cell < SP_TABLE_RULES * LEVELS; cell++) {
            evidence.costs.of[cell / LEVELS][cell % LEVELS] =
                sp_stream_uniform_at((sp_stream){seed}, (uint64_t)cell);
            evidence.weights.of[cell / LEVELS][cell % LEVELS] = 1e8;
        }
        sp_belief *belief = sp_beliefs_fit(t.job, &evidence);
        for (int cell = 0; cell < SP_TABLE_RULES * LEVELS; cell++) {
            assert_float_equal(belief->costs[cell], evidence.costs.of[cell / LEVELS][cell % LEVELS],
                               1e-3);
        }
        free(belief);
    }
    end(&t);
}

static void evidence_spreads_to_near_levels_and_most_along_a_row(void **state)
{
    (void)state;
    training t = begin((world){0}, "'start': '333333333333333333333333333333333333'");
    sp_evidence evidence = {.costs.of[0][0] = 1, .weights.of[0] = {[0] = 500, [6] = 500}};
    sp_belief *belief = sp_beliefs_fit(t.job, &evidence);
    assert_true(cost_of(belief, 0, 1) > cost_of(belief, 0, 3) + 0.1);
    double in_row = cost_of(belief, 1, 0) - cost_of(belief, 1, 6);
    double elsewhere = cost_of(belief, 4, 0) - cost_of(belief, 4, 6);
    assert_true(elsewhere > 0.01 && in_row > 2 * elsewhere && in_row < 1);
    assert_float_equal(belief[2].costs[0], belief[2].costs[6], 1e-9); /* Another table. */
    free(belief);
    end(&t);
}

static void doubt_shrinks_as_the_root_of_the_evidence(void **state)
{
    (void)state;
    training t = begin((world){0}, "'seed': 1");
    sp_evidence evidence = {.weights.of[4] = {[2] = 1e6, [3] = 4e6}};
    sp_belief *belief = sp_beliefs_fit(t.job, &evidence);
    double squares[2] = {0};
    const int draws = 4000;
    for (int draw = 0; draw < draws; draw++) {
        double errors[SP_MAX_CELLS];
        sp_belief_draw_errors(belief, sp_stream_for((uint64_t)draw, SP_FOR_BREEDING), errors);
        for (int i = 0; i < 2; i++) {
            squares[i] += errors[4 * LEVELS + 2 + i] * errors[4 * LEVELS + 2 + i] / draws;
        }
    }
    assert_float_equal(1000 * sqrt(squares[0]), 1, 0.05);
    assert_float_equal(2000 * sqrt(squares[1]), 1, 0.05);
    free(belief);
    end(&t);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plenty_of_evidence_is_believed_as_it_is),
        cmocka_unit_test(evidence_spreads_to_near_levels_and_most_along_a_row),
        cmocka_unit_test(doubt_shrinks_as_the_root_of_the_evidence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
