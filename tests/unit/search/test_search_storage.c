/* test_search_storage.c: one job, one answer, however it is stored, stopped and extended. */
#include "tests/unit/search/world.h"

static const world plain = {.ideal = 4, .twin_ideal = 4, .noise = 0.3};

static const char *const searches[] = {
    "'physics': 'kinematic', 'search': {'adapt': true}",
    "'search': {'ode_runs': 600}",
    "'search': {'population': 13, 'runs': 3}",
    "'physics': 'kinematic', 'search': {'strategy': 'odds', 'adapt': true}",
    "'search': {'strategy': 'odds'}",
    "'search': {'strategy': 'odds', 'ode_runs': 600}",
    "'search': {'strategy': 'paper'}",
    "'search': {'strategy': 'paper', 'adapt': true}",
    "'search': {'strategy': 'wide', 'population': 100}",
    "'search': {'strategy': 'wide', 'twin': true, 'ode_runs': 600}",
    "'search': {'strategy': 'tweak', 'runs': 3}",
};

static uint64_t history_of(const char *search, int seed, bool stores)
{
    training t = begin(plain, "%s, 'seed': %d, 'stop': {'runs': 2500}", search, seed);
    t.world.stores = stores;
    step_with(&t, (sp_chromosome[]){all_at(2)}, 1);
    finish(&t);
    end(&t);
    return t.history;
}

static void a_job_depends_on_its_seed_and_not_on_being_stored(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(searches); i++) {
        uint64_t history = history_of(searches[i], 1, false);
        assert_int_equal(history_of(searches[i], 1, true), history);
        assert_int_not_equal(history_of(searches[i], 2, false), history);
    }
}

static void an_extended_job_ends_as_one_that_was_longer_from_the_first(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(searches); i++) {
        training longer = begin(plain, "%s, 'stop': {'runs': 3000}", searches[i]);
        training extended = begin(plain, "%s, 'stop': {'runs': 1000}", searches[i]);
        sp_plan *next;
        while ((next = peek(&extended, NULL, 0))->progress.searching) {
            take_plan(&extended, next);
        }
        sp_plan_free(next);
        extended.job->stop.runs = 3000;
        finish(&longer);
        finish(&extended);
        sp_buffer one = stored_text(longer.plan);
        sp_buffer other = stored_text(extended.plan);
        assert_string_equal(one.data, other.data);
        sp_buffer_free(&one);
        sp_buffer_free(&other);
        end(&longer);
        end(&extended);
    }
}

static void what_is_remembered_does_not_grow_with_the_job(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(searches); i++) {
        training t = begin(plain, "%s, 'stop': {'runs': 100000}", searches[i]);
        size_t sizes[2];
        for (int late = 0; late < 2; late++) {
            search_until(&t, late ? 30000 : 3000);
            sizes[late] = json_dumpb(t.plan->memory, NULL, 0, JSON_COMPACT);
        }
        assert_true(sizes[1] < sizes[0] * 5 / 4);
        end(&t);
    }
}

/* Puts `value` in place of the countdown'th value of the document. False if there are too few. */
static bool replace_value(json_t *json, int *countdown, json_t *value)
{
    size_t index;
    const char *key;
    json_t *member;
    json_array_foreach (json, index, member) {
        if (index < 2 && (*countdown)-- == 0) {
            return json_array_set(json, index, value) == 0;
        }
        if (index < 2 && replace_value(member, countdown, value)) {
            return true;
        }
    }
    json_object_foreach (json, key, member) {
        if ((*countdown)-- == 0) {
            return json_object_set(json, key, value) == 0;
        }
        if (replace_value(member, countdown, value)) {
            return true;
        }
    }
    return false;
}

/* Returns how many of the damaged plans were refused. The others must be fit to go on from. */
static int damage_everywhere(const training *t, json_t *value)
{
    int refused = 0;
    json_t *sound = sp_plan_to_json(t->plan);
    for (int place = 0, countdown = -1; countdown < 0; place++) {
        json_t *damaged = json_deep_copy(sound);
        countdown = place;
        training copy = {.job = t->job, .world = t->world};
        replace_value(damaged, &countdown, value);
        if (sp_plan_from_json(t->job, damaged, &copy.plan, &copy.err) < 0) {
            assert_null(copy.plan);
            refused++;
        } else {
            sp_plan_free(peek(&copy, NULL, 0));
            sp_plan_free(sp_search_rescore(t->job, copy.plan));
        }
        sp_plan_free(copy.plan);
        json_decref(damaged);
    }
    json_decref(sound);
    return refused;
}

static void a_damaged_plan_is_refused_or_harmless(void **state)
{
    (void)state;
    json_t *values =
        json_pack("[n, i, i, I, s, s, []]", 0, -1, (json_int_t)SP_JSON_MAX_WHOLE, "ode", "picking");
    training t = begin(plain, "'search': {'population': 6, 'ode_runs': 112}, "
                              "'validation': {'runs': 2}, 'stop': {'generations': 2}");
    for (; t.plan->count > 0; step(&t)) {
        for (size_t i = 0; i < json_array_size(values); i++) {
            assert_true(damage_everywhere(&t, json_array_get(values, i)) > 10);
        }
    }
    json_decref(values);
    end(&t);
}

static void rescoring_forgets_old_scores_and_keeps_ids_and_injections(void **state)
{
    (void)state;
    const char *const strategies[] = STRATEGIES;
    for (size_t i = 0; i < SP_COUNT(strategies); i++) {
        training t =
            begin((world){.ideal = 2, .stores = true},
                  "'physics': 'kinematic', 'search': {'strategy': '%s', 'runs': 2}", strategies[i]);
        search_until(&t, 1000);
        step_with(&t, (sp_chromosome[]){all_at(0)}, 1);
        int64_t first_id = t.plan->individuals[0].id;
        t.world.ideal = 5; /* Every old score is now too good to be beaten. */
        take_plan(&t, sp_search_rescore(t.job, t.plan));

        assert_int_equal(t.plan->individuals[0].id, first_id);
        assert_null(t.plan->progress.best);
        assert_int_equal(count(t.plan, SP_ROLE_POOL, "rescored"), t.job->search.parents);
        assert_int_equal(count(t.plan, SP_ROLE_POOL, "injected"), 1);
        step(&t);
        double at_first = distance_of(&t, t.plan->progress.best);
        assert_float_equal(sp_json_number_at(t.plan->progress.baseline, "fitness"),
                           distance(&t.job->start, 5), 1e-6);
        assert_true(distance_of(&t, finish(&t)->champion) < at_first - 0.5);
        end(&t);
    }
}

static void any_round_can_be_rescored(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(searches); i++) {
        for (int round = 0; round < 6; round++) {
            training t = begin(plain, "%s, 'stop': {'generations': 2}", searches[i]);
            t.world.stores = true;
            for (int done = 0; done < round && t.plan->count > 0; done++) {
                step(&t);
            }
            take_plan(&t, sp_search_rescore(t.job, t.plan));
            assert_int_equal(finish(&t)->generations, 2);
            assert_non_null(t.plan->progress.champion);
            end(&t);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_depends_on_its_seed_and_not_on_being_stored),
        cmocka_unit_test(an_extended_job_ends_as_one_that_was_longer_from_the_first),
        cmocka_unit_test(what_is_remembered_does_not_grow_with_the_job),
        cmocka_unit_test(a_damaged_plan_is_refused_or_harmless),
        cmocka_unit_test(rescoring_forgets_old_scores_and_keeps_ids_and_injections),
        cmocka_unit_test(any_round_can_be_rescored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
