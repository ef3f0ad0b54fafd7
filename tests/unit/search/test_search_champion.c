/* test_search_champion.c: stopping, honest scores, failures, and the twin. */
#include "tests/unit/search/world.h"

#define KINEMATIC "'physics': 'kinematic', "

static const char *const strategies[] = STRATEGIES;
static const world plain = {.ideal = 4, .twin_ideal = 4, .noise = 0.3};

static void the_first_stop_that_is_reached_ends_the_search(void **state)
{
    (void)state;
    const struct {
        const char *stop;
        int generations;
    } cases[] = {{"'generations': 20", 20},
                 {"'runs': 480", 10},
                 {"'runs': 481", 11},
                 {"'seconds': 6.5, 'generations': 9", 7},
                 {"'fitness': 100, 'runs': 9000", 1}};
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        training t = begin(plain, "'stop': {%s}", cases[i].stop);
        assert_int_equal(finish(&t)->generations, cases[i].generations);
        end(&t);
    }
}

static void the_first_round_gives_a_best_and_a_baseline_and_probes_stay_cheap(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(strategies); i++) {
        training t = begin(plain, KINEMATIC "'search': {'strategy': '%s'}", strategies[i]);
        double foreseen = t.plan->progress.runs_ahead[SP_PHYSICS_KINEMATIC];
        double driven = t.plan->runs;
        for (step(&t); t.plan->progress.searching; step(&t)) {
            assert_non_null(t.plan->progress.best);
            assert_non_null(t.plan->progress.baseline);
            assert_null(t.plan->progress.champion);
            driven += t.plan->runs;
        }
        assert_true(driven < 1.1 * (double)t.plan->progress.runs);
        for (; t.plan->count > 0; step(&t)) {
            driven += t.plan->runs;
        }
        assert_true(fabs(foreseen / driven - 1) < 0.3);
        end(&t);
    }
}

static bool overlap(const sp_individual *a, const sp_individual *b)
{
    return a->seed < b->seed + b->runs && b->seed < a->seed + a->runs;
}

static void no_round_drives_an_earlier_seed_and_only_the_last_is_held_out(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(strategies); i++) {
        training t =
            begin(plain, "'search': {'strategy': '%s'}, 'stop': {'runs': 2000}", strategies[i]);
        sp_individual *earlier = sp_alloc(3000, sizeof *earlier);
        size_t known = 0;
        for (; t.plan->count > 0; step(&t)) {
            bool last = strcmp(t.plan->progress.stage, "validating") == 0;
            for (size_t k = 0; k < t.plan->count; k++) {
                const sp_individual *one = &t.plan->individuals[k];
                assert_int_equal(one->id, known + k + 1);
                assert_true(last ? one->seed == sp_held_out_seed(t.job->seed)
                                 : !(one->seed & SP_HELD_OUT));
                bool fresh = true;
                for (size_t e = 0; e < known; e++) {
                    fresh &= !overlap(one, &earlier[e]);
                }
                assert_true(fresh);
            }
            memcpy(earlier + known, t.plan->individuals, t.plan->count * sizeof *earlier);
            known += t.plan->count;
        }
        free(earlier);
        end(&t);
    }
}

static void a_start_that_cannot_be_bettered_is_the_champion(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(strategies); i++) {
        training t = begin((world){.ideal = 4, .twin_ideal = 3, .noise = 0.01},
                           "'start': '444444444444444444444444444444444444', "
                           "'search': {'strategy': '%s', 'twin': true}, 'stop': {'generations': 9}",
                           strategies[i]);
        assert_true(distance_of(&t, finish(&t)->champion) == 0);
        end(&t);
    }
}

static bool has_a_high_first_rule(const sp_individual *individual)
{
    return individual->chromosome.levels[0] > 1;
}

static void rules_that_fail_are_bred_out_however_well_they_would_score(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(strategies); i++) {
        training t = begin((world){.ideal = 4, .fails = has_a_high_first_rule, .stores = true},
                           KINEMATIC "'search': {'strategy': '%s', 'runs': 1}, "
                                     "'stop': {'runs': 3000}",
                           strategies[i]);
        sp_chromosome champion = rules_of(&t, finish(&t)->champion);
        assert_in_range(champion.levels[0], 0, 1);
        assert_true(distance(&champion, 4) < 1);
        end(&t);
    }
}

static bool always(const sp_individual *individual)
{
    return individual != NULL;
}

static void a_barren_generation_is_survived_but_barren_finals_fail(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(strategies); i++) {
        training t = begin((world){.ideal = 4, .fails = always, .stores = true},
                           KINEMATIC "'search': {'strategy': '%s'}, 'stop': {'generations': 9}",
                           strategies[i]);
        step(&t);
        step(&t);
        assert_null(t.plan->progress.best);
        t.world.fails = NULL;
        search_until(&t, INT64_MAX);
        assert_non_null(t.plan->progress.best);
        t.world.fails = always;
        assert_null(peek(&t, NULL, 0));
        assert_int_equal(t.err.code, SP_ESIMULATION);
        end(&t);
    }
}

static void a_champion_that_fails_validation_gives_way_to_the_runner_up(void **state)
{
    (void)state;
    training t = begin(plain, "'search': {'strategy': 'paper'}");
    while (t.plan->individuals[0].role != SP_ROLE_CHAMPION) {
        step(&t);
    }
    sp_chromosome first_choice = t.plan->individuals[0].chromosome;
    t.world.fails = always;
    step(&t);
    t.world.fails = NULL;
    sp_chromosome champion = rules_of(&t, finish(&t)->champion);
    assert_false(sp_chromosome_equal(&champion, &first_choice));
    assert_true(distance(&champion, 4) < distance(&t.job->start, 4));
    end(&t);
}

static int64_t ode_runs(const sp_plan *plan)
{
    int64_t runs = 0;
    for (size_t i = 0; i < plan->count; i++) {
        runs += plan->individuals[i].physics == SP_PHYSICS_ODE ? plan->individuals[i].runs : 0;
    }
    return runs;
}

static void a_faithful_twin_does_the_searching_and_ode_gives_the_scores(void **state)
{
    (void)state;
    training t = begin(plain, "'stop': {'runs': 30000}");
    int64_t spent = 0;
    for (; t.plan->count > 0; step(&t)) {
        spent += ode_runs(t.plan);
        assert_string_equal(t.plan->note, "");
        const json_t *baseline = t.plan->progress.baseline;
        assert_true(baseline == NULL || strcmp(sp_json_text_at(baseline, "physics"), "ode") == 0);
    }
    const sp_progress *progress = &t.plan->progress;
    assert_in_range(spent, 300, 48 + t.job->search.ode_runs + 200);
    assert_string_equal(sp_json_text_at(progress->champion, "physics"), "ode");
    assert_true(json_is_true(json_object_get(progress->twin, "agrees")));
    assert_true(distance_of(&t, progress->champion) < 0.1);
    end(&t);
}

static void a_misleading_twin_is_given_up_early_and_the_note_says_so(void **state)
{
    (void)state;
    training t = begin((world){.ideal = 4, .twin_ideal = 1, .noise = 0.3, .stores = true},
                       "'stop': {'runs': 6000}");
    while (t.plan->progress.searching && t.plan->note[0] == '\0') {
        step(&t);
    }
    assert_non_null(strstr(t.plan->note, "ODE alone"));
    assert_in_range(t.plan->progress.runs, 1, 1600);
    for (; t.plan->count > 0; step(&t)) {
        assert_int_equal(ode_runs(t.plan), t.plan->runs);
    }
    assert_true(json_is_false(json_object_get(t.plan->progress.twin, "in_use")));
    assert_true(distance_of(&t, t.plan->progress.champion) < 0.2);
    end(&t);
}

static void a_course_that_the_twin_cannot_model_is_searched_on_ode_with_the_reason(void **state)
{
    (void)state;
    training t = begin(plain, "'course': 'forest'");
    assert_int_equal(ode_runs(t.plan), t.plan->runs);
    assert_non_null(strstr(t.plan->note, "posts"));
    assert_non_null(strstr(sp_json_text_at(t.plan->progress.twin, "reason"), "posts"));
    end(&t);
}

static void refining_on_ode_mends_what_the_twin_gets_slightly_wrong(void **state)
{
    (void)state;
    training t = begin((world){.ideal = 5, .twin_ideal = 4, .noise = 0.3},
                       "'search': {'ode_runs': 4000}, 'stop': {'runs': 2000}");
    assert_true(distance_of(&t, finish(&t)->champion) < 0.5);
    assert_true(json_is_true(json_object_get(t.plan->progress.twin, "in_use")));
    end(&t);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_stop_that_is_reached_ends_the_search),
        cmocka_unit_test(the_first_round_gives_a_best_and_a_baseline_and_probes_stay_cheap),
        cmocka_unit_test(no_round_drives_an_earlier_seed_and_only_the_last_is_held_out),
        cmocka_unit_test(a_start_that_cannot_be_bettered_is_the_champion),
        cmocka_unit_test(rules_that_fail_are_bred_out_however_well_they_would_score),
        cmocka_unit_test(a_barren_generation_is_survived_but_barren_finals_fail),
        cmocka_unit_test(a_champion_that_fails_validation_gives_way_to_the_runner_up),
        cmocka_unit_test(a_faithful_twin_does_the_searching_and_ode_gives_the_scores),
        cmocka_unit_test(a_misleading_twin_is_given_up_early_and_the_note_says_so),
        cmocka_unit_test(a_course_that_the_twin_cannot_model_is_searched_on_ode_with_the_reason),
        cmocka_unit_test(refining_on_ode_mends_what_the_twin_gets_slightly_wrong),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
