/* test_search_operators.c: the statistics of crossover and mutation, and each strategy's shape. */
#include "server/search/strategies/operators.h"
#include "tests/unit/search/world.h"

#define TRIALS 4000
#define GENES (36.0 * TRIALS)

static const world plain = {.ideal = 4, .noise = 0.3};

static void assert_share(double found, double chance)
{
    assert_true(fabs(found / GENES - chance) <= 5 * sqrt(chance * (1 - chance) / GENES));
}

static void crossover_takes_each_rule_from_any_parent_alike(void **state)
{
    (void)state;
    const sp_member parents[] = {{.rules = all_at(0)}, {.rules = all_at(1)}, {.rules = all_at(2)}};
    double from[3] = {0};
    double as_the_last = 0;
    for (uint64_t trial = 0; trial < TRIALS; trial++) {
        uint32_t donors[SP_MAX_RULES];
        sp_chromosome child = sp_crossover(parents, 3, (sp_stream){sp_mix(trial)}, donors);
        for (int rule = 0; rule < 36; rule++) {
            assert_int_equal(child.levels[rule], donors[rule]);
            from[child.levels[rule]]++;
            as_the_last += child.levels[rule] == child.levels[(rule + 35) % 36];
        }
    }
    for (int parent = 0; parent < 3; parent++) {
        assert_share(from[parent], 1 / 3.0);
    }
    assert_share(as_the_last, 1 / 3.0);
}

static void mutation_moves_evenly_within_its_reach_and_stops_at_the_ends(void **state)
{
    (void)state;
    training t = begin(plain, "'search': {'strategy': 'paper', 'mutation_levels': 2}");
    double at[SP_MAX_LEVELS] = {0};
    for (uint64_t trial = 0; trial < TRIALS; trial++) {
        sp_chromosome rules = all_at(1);
        sp_mutate(t.job, &rules, 0.2, (sp_stream){sp_mix(trial)});
        sp_chromosome top = all_at(5);
        sp_mutate(t.job, &top, 1, (sp_stream){sp_mix(trial)});
        for (int rule = 0; rule < 36; rule++) {
            at[rules.levels[rule]]++;
            assert_in_range(top.levels[rule], 3, sp_level_count(&t.job->controller, rule) - 1);
        }
    }
    const double chances[SP_MAX_LEVELS] = {0.08, 0.84, 0.04, 0.04};
    for (int level = 0; level < SP_MAX_LEVELS; level++) {
        assert_share(at[level], chances[level]);
    }
    end(&t);
}

static void paper_breeds_four_of_thirty_runs_from_the_two_best_ever(void **state)
{
    (void)state;
    training t = begin(plain, "'search': {'strategy': 'paper'}, 'stop': {'generations': 20}");
    sp_members pool = {0};
    for (; t.plan->progress.searching; step(&t)) {
        assert_int_equal(count(t.plan, SP_ROLE_POOL, "bred"), 4);
        sp_members_rank(pool.items, pool.count);
        json_t *best_two = pool.count > 0 ? sp_members_ids(pool.items, 2) : json_pack("[i]", 1);
        for (size_t i = 0; i < t.plan->count; i++) {
            const sp_individual *one = &t.plan->individuals[i];
            if (one->role != SP_ROLE_POOL) {
                continue;
            }
            assert_int_equal(one->runs, 30);
            assert_true(one->id == 1 || json_equal(one->parents, best_two));
            assert_true(i == 0 || one->seed != one[-1].seed);
            double sum = 0;
            for (uint32_t run = 0; run < 30; run++) {
                sum += drive(&t, one, run).fitness;
            }
            sp_members_add(&pool, (sp_member){.id = one->id, .fitness = sum});
        }
        json_decref(best_two);
    }
    assert_int_equal(finish(&t)->generations, 20);
    assert_int_equal(t.plan->progress.runs, 20 * 4 * 30);
    sp_members_free(&pool);
    end(&t);
}

static void paper_without_mutation_never_leaves_the_start(void **state)
{
    (void)state;
    training t = begin(plain, "'search': {'strategy': 'paper', 'mutation_rate': 0}");
    for (; t.plan->count > 0; step(&t)) {
        for (size_t i = 0; i < t.plan->count; i++) {
            assert_true(sp_chromosome_equal(&t.plan->individuals[i].chromosome, &t.job->start));
        }
    }
    end(&t);
}

static void wide_shares_its_seeds_and_follows_its_schedule(void **state)
{
    (void)state;
    training t = begin(plain, "'search': {'strategy': 'wide'}, 'stop': {'runs': 7000}");
    for (step(&t); t.plan->progress.searching; step(&t)) {
        assert_int_equal(count(t.plan, SP_ROLE_POOL, "bred"), 48);
        for (const sp_individual *one = t.plan->individuals; one < t.plan->individuals + 48;
             one++) {
            assert_int_equal(one->seed, t.plan->individuals[0].seed);
            assert_int_equal(one->runs, 2 + t.plan->progress.runs / 3000);
            assert_int_equal(json_array_size(one->parents), 12);
        }
    }
    end(&t);
}

static void tweak_tries_every_neighbour_and_climbs_a_level_a_generation(void **state)
{
    (void)state;
    training t = begin((world){.ideal = 4}, "'search': {'strategy': 'tweak', 'runs': 1}, "
                                            "'stop': {'generations': 10}");
    /* Of the hand rules, six are at their table's lowest level and one is at its highest. */
    assert_int_equal(count(t.plan, SP_ROLE_POOL, "tweaked"), 2 * 36 - 7);
    double levels_gained =
        36 * (distance(&t.job->start, 4) - distance_of(&t, finish(&t)->champion));
    assert_float_equal(levels_gained, 10, 1e-3);
    end(&t);
}

static void every_strategy_improves_on_the_start_and_the_default_most(void **state)
{
    (void)state;
    const char *const strategies[] = STRATEGIES;
    double left[SP_COUNT(strategies)];
    for (size_t i = 0; i < SP_COUNT(strategies); i++) {
        training t = begin(plain, "'search': {'strategy': '%s'}", strategies[i]);
        left[i] = distance_of(&t, finish(&t)->champion);
        assert_true(left[i] < distance(&t.job->start, plain.ideal));
        assert_true(left[0] <= left[i] && left[0] < 0.1);
        end(&t);
    }
}

static void any_population_can_be_bred_and_stored(void **state)
{
    (void)state;
    const int populations[] = {2, 3, 7, 11, 13, 500};
    const char *const strategies[] = {"surrogate", "odds", "paper", "wide"};
    for (size_t i = 0; i < SP_COUNT(populations) * SP_COUNT(strategies); i++) {
        int population = populations[i / SP_COUNT(strategies)];
        training t = begin((world){.ideal = 4, .noise = 0.1, .stores = true},
                           "'search': {'strategy': '%s', 'population': %d, 'runs': 2}, "
                           "'stop': {'generations': 12}",
                           strategies[i % SP_COUNT(strategies)], population);
        assert_int_equal(finish(&t)->runs, 12 * 2 * population);
        assert_true(population < 500 || distance_of(&t, t.plan->progress.champion) < 0.7);
        end(&t);
    }
}

static void a_generation_sized_by_the_rule_never_spills_over_its_slots(void **state)
{
    (void)state;
    const int labs[][2] = {{160, 128}, {320, 288}, {1000, 900}};
    for (size_t i = 0; i < SP_COUNT(labs); i++) {
        training t = begin(plain,
                           "'physics': 'kinematic', 'search': {'population': %d, 'runs': 1}, "
                           "'stop': {'runs': 15000}",
                           labs[i][1]);
        for (; t.plan->progress.searching; step(&t)) {
            assert_in_range(t.plan->runs, labs[i][1], labs[i][0]);
        }
        end(&t);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crossover_takes_each_rule_from_any_parent_alike),
        cmocka_unit_test(mutation_moves_evenly_within_its_reach_and_stops_at_the_ends),
        cmocka_unit_test(paper_breeds_four_of_thirty_runs_from_the_two_best_ever),
        cmocka_unit_test(paper_without_mutation_never_leaves_the_start),
        cmocka_unit_test(wide_shares_its_seeds_and_follows_its_schedule),
        cmocka_unit_test(tweak_tries_every_neighbour_and_climbs_a_level_a_generation),
        cmocka_unit_test(every_strategy_improves_on_the_start_and_the_default_most),
        cmocka_unit_test(any_population_can_be_bred_and_stored),
        cmocka_unit_test(a_generation_sized_by_the_rule_never_spills_over_its_slots),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
