/* test_search_steering.c: what a person can do to a search: set it, lock, inject, change its world.
 */
#include "tests/unit/search/world.h"

#define KINEMATIC "'physics': 'kinematic', "

static const char *const strategies[] = STRATEGIES;

static void settings_read_back_as_they_are_stored(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(strategies); i++) {
        training t =
            begin((world){0}, "'search': {'strategy': '%s', 'locks': [{'table': 'seek_speed'}]}",
                  strategies[i]);
        sp_job *again;
        assert_int_equal(sp_job_read(t.job->spec, &again, &t.err), 0);
        assert_true(json_equal(again->spec, t.job->spec));
        assert_memory_equal(&again->search, &t.job->search, sizeof again->search);
        assert_int_equal(again->search.twin, i < 2);
        sp_job_free(again);
        end(&t);
    }
}

static void a_bad_setting_is_refused_by_name(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"'search': {'population': 1}", "search.population"},
        {"'search': {'population': 20000, 'runs': 50}", "search.runs"},
        {"'search': {'runs': 'many'}", "search.runs"},
        {"'search': {'strategy': 'paper', 'runs': 'auto'}", "search.runs"},
        {"'search': {'mutation_rate': 0.2}", "search.mutation_rate"},
        {"'search': {'strategy': 'tweak', 'population': 9}", "search.population"},
        {"'search': {'strategy': 'wide', 'parents': 49}", "search.parents"},
        {"'search': {'locks': [{'table': 'seek'}]}", "search.locks.0.table"},
        {"'search': {'locks': [{'table': 'seek_steer', 'row': 'far'}]}", "search.locks.0.row"},
        {"'search': {'locks': [{'table': 'seek_steer'}, {'table': 'seek_speed'},"
         "                     {'table': 'avoid_steer'}, {'table': 'avoid_speed'}]}",
         "search.locks"},
        {KINEMATIC "'search': {'twin': true}", "search.twin"},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        sp_job *job;
        sp_error err;
        assert_int_equal(read_job(cases[i][0], &job, &err), SP_EINPUT);
        assert_string_equal(err.field, cases[i][1]);
    }
}

static void the_largest_generation_leaves_room_for_every_injection(void **state)
{
    (void)state;
    training t = begin((world){.ideal = 4}, "'search': {'population': 4, 'runs': 100000}, "
                                            "'stop': {'generations': 3}");
    sp_chromosome *injected = sp_alloc(SP_MAX_INJECTIONS, sizeof *injected);
    for (int i = 0; i < SP_MAX_INJECTIONS; i++) {
        injected[i] = all_at(i % 6);
    }
    step_with(&t, injected, SP_MAX_INJECTIONS);
    take_plan(&t, sp_search_rescore(t.job, t.plan));
    assert_int_equal(count(t.plan, SP_ROLE_POOL, "injected"), SP_MAX_INJECTIONS);
    assert_in_range(t.plan->runs, 800000, SP_MAX_ROUND_RUNS);
    free(injected);
    end(&t);
}

static void locked_rules_keep_their_levels_in_every_individual(void **state)
{
    (void)state;
    const int locked[] = {5, 10, 13, 16, 27, 28, 29};
    for (size_t i = 0; i < SP_COUNT(strategies); i++) {
        training t = begin((world){.ideal = 5, .twin_ideal = 5},
                           "'search': {'strategy': '%s', 'runs': 1, 'locks': ["
                           "{'table': 'seek_steer', 'row': 'mid', 'column': 'far'},"
                           "{'table': 'seek_speed', 'column': 'medium'},"
                           "{'table': 'avoid_speed', 'row': 'narrow'}]}, 'stop': {'runs': 7000}",
                           strategies[i]);
        sp_chromosome best_allowed = all_at(5);
        for (size_t k = 0; k < SP_COUNT(locked); k++) {
            best_allowed.levels[locked[k]] = t.job->start.levels[locked[k]];
        }
        for (bool kept = true; t.plan->count > 0; step(&t)) {
            for (size_t n = 0; n < t.plan->count * SP_COUNT(locked); n++) {
                int rule = locked[n % SP_COUNT(locked)];
                kept &= t.plan->individuals[n / SP_COUNT(locked)].chromosome.levels[rule] ==
                        t.job->start.levels[rule];
            }
            assert_true(kept);
        }
        assert_true(distance_of(&t, t.plan->progress.champion) < distance(&best_allowed, 5) + 0.1);
        end(&t);
    }
}

static void good_injected_rules_become_a_parent_and_the_champion(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(strategies); i++) {
        training t = begin((world){.ideal = 5, .noise = 0.01, .stores = true},
                           KINEMATIC "'search': {'strategy': '%s'}, 'stop': {'generations': 4}",
                           strategies[i]);
        step_with(&t, (sp_chromosome[]){all_at(0), all_at(5)}, 2);
        assert_int_equal(count(t.plan, SP_ROLE_POOL, "injected"), 2);
        const sp_individual *good = t.plan->individuals;
        while (distance(&good->chromosome, 5) > 0) {
            good++;
        }
        int64_t id = good->id;
        step(&t);
        assert_int_equal(json_integer_value(json_array_get(t.plan->individuals[0].parents, 0)), id);
        assert_true(distance_of(&t, finish(&t)->champion) == 0);
        end(&t);
    }
}

static void the_search_goes_on_from_injected_rules_that_beat_its_answer(void **state)
{
    (void)state;
    for (int i = 0; i < 8; i++) {
        training t =
            begin((world){.ideal = 1, .noise = 0.3},
                  KINEMATIC "'search': {'strategy': '%s'}, 'seed': %d", strategies[i % 2], i);
        search_until(&t, 2000);
        t.world.ideal = 4;
        sp_chromosome guest = all_at(4);
        guest.levels[i] = 2;
        step_with(&t, &guest, 1);
        step(&t);
        for (size_t drawn = 0; drawn < 48; drawn++) {
            assert_true(distance(&t.plan->individuals[drawn].chromosome, 4) < 1);
        }
        end(&t);
    }
}

static void bad_injected_rules_do_not_set_the_search_back(void **state)
{
    (void)state;
    training t = begin((world){.ideal = 4, .noise = 0.3}, KINEMATIC "'stop': 'never'");
    search_until(&t, 3000);
    step_with(&t, (sp_chromosome[]){all_at(0)}, 1);
    step(&t);
    assert_true(distance(&t.plan->individuals[0].chromosome, 4) < 1.2);
    end(&t);
}

static void an_endless_job_follows_its_world_beside_the_frozen_start(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(strategies); i++) {
        training t = begin((world){.ideal = 1, .noise = 0.03},
                           KINEMATIC "'search': {'strategy': '%s', 'runs': 1}, 'stop': 'never'",
                           strategies[i]);
        search_until(&t, 20000);
        assert_true(sp_json_number_at(t.plan->progress.best, "fitness") < 0.5);
        assert_true(isinf(t.plan->progress.runs_ahead[SP_PHYSICS_KINEMATIC]));

        t.world.ideal = 4;
        double worst = 0;
        for (; t.plan->progress.runs < 29000; step(&t)) {
            worst = fmax(worst, sp_json_number_at(t.plan->progress.best, "fitness"));
        }
        assert_true(worst > 1);
        assert_true(sp_json_number_at(t.plan->progress.best, "fitness") < 0.5);
        assert_float_equal(sp_json_number_at(t.plan->progress.baseline, "fitness"),
                           distance(&t.job->start, 4), 0.02);
        end(&t);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(settings_read_back_as_they_are_stored),
        cmocka_unit_test(a_bad_setting_is_refused_by_name),
        cmocka_unit_test(the_largest_generation_leaves_room_for_every_injection),
        cmocka_unit_test(locked_rules_keep_their_levels_in_every_individual),
        cmocka_unit_test(good_injected_rules_become_a_parent_and_the_champion),
        cmocka_unit_test(the_search_goes_on_from_injected_rules_that_beat_its_answer),
        cmocka_unit_test(bad_injected_rules_do_not_set_the_search_back),
        cmocka_unit_test(an_endless_job_follows_its_world_beside_the_frozen_start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
