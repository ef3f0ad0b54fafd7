/* test_job.c: reading a job. */
#include "tests/unit/common/checks.h"

#include "common/chromosome.h"

static sp_error refusal_of(const char *text)
{
    json_t *given = given_job(text);
    sp_job *job;
    sp_error err;
    assert_int_equal(sp_job_read(given, &job, &err), SP_EINPUT);
    assert_null(job);
    json_decref(given);
    return err;
}

/* Some value of the document, at any depth, becomes `value`. */
static void replace_something(dice *d, json_t *node, json_t *value)
{
    void *member = json_object_iter(node);
    uint32_t place = below(d, (uint32_t)(json_object_size(node) + json_array_size(node)));
    for (uint32_t i = 0; member != NULL && i < place; i++) {
        member = json_object_iter_next(node, member);
    }
    json_t *child = member != NULL ? json_object_iter_value(member) : json_array_get(node, place);
    if (json_object_size(child) + json_array_size(child) > 0 && below(d, 8) > 0) {
        replace_something(d, child, value);
    } else if (member != NULL) {
        json_object_iter_set_new(node, member, value);
    } else {
        json_array_set_new(node, place, value);
    }
}

TEST(a_job_needs_nothing_but_a_name)
{
    sp_job *job = job_of("{}");
    assert_int_equal(job->seed, 1);
    assert_int_equal(job->physics, SP_PHYSICS_ODE);
    assert_string_equal(sp_json_text_at(json_object_get(job->spec, "vehicle"), "name"), "jeep");
    assert_string_equal(sp_chromosome_digits(&job->start).text, HAND_RULES);
    assert_json(json_object_get(job->spec, "stop"), "{'runs': 6000}");
    sp_job_free(job);
}

TEST(physics_and_vehicle_each_imply_the_other)
{
    sp_job *by_vehicle = job_of("{'vehicle': 'disc'}");
    sp_job *by_physics = job_of("{'physics': 'kinematic'}");
    sp_job *by_model = job_of("{'vehicle': {'model': 'kinematic'}}");
    assert_true(json_equal(by_vehicle->spec, by_physics->spec));
    assert_true(json_equal(by_vehicle->spec, by_model->spec));
    sp_job_free(by_model);
    sp_job_free(by_vehicle);
    sp_job_free(by_physics);
    assert_says(refusal_of("{'vehicle': 'disc', 'physics': 'ode'}"), "has no mechanics");
}

TEST(only_the_stops_that_are_given_apply)
{
    sp_job *job = job_of("{'stop': {'generations': 3.0}}");
    assert_near(job->stop.generations, 3, 0);
    assert_true(job->stop.runs == INFINITY && job->stop.seconds == INFINITY);
    assert_true(job->stop.fitness == -INFINITY);
    sp_job_free(job);
    job = job_of("{'stop': 'never'}");
    assert_true(job->stop.runs == INFINITY && job->stop.generations == INFINITY);
    sp_job_free(job);
}

TEST(an_override_leaves_the_rest_of_its_base)
{
    sp_job *plain = job_of("{}");
    sp_job *quick = job_of("{'vehicle': {'base': 'jeep', 'steering': {'full_steer_s': 2}}}");
    assert_near(quick->vehicle.steering.full_steer_s, 2, 0);
    assert_near(quick->vehicle.steering.limit_rad, plain->vehicle.steering.limit_rad, 0);
    sp_job_free(plain);
    sp_job_free(quick);
}

TEST(an_outside_simulator_gets_its_params_untouched)
{
    sp_job *job = job_of("{'physics': 'external', 'params': {'a': [1, 2.0, null], 'b': {}}}");
    assert_string_equal(job->simulator, "default");
    assert_json(job->params, "{'a': [1, 2.0, null], 'b': {}}");
    sp_job_free(job);
}

TEST(a_refusal_names_the_field)
{
    static const char *const cases[][2] = {
        {"{'name': '..'}", "name: cannot be"},
        {"{'seed': -1}", "seed: must be a whole number from 0 to 9007199254740991"},
        {"{'seed': 9007199254740992}", "seed: must be"},
        {"{'population': 4}", "population: unknown key here; did you mean search.population?"},
        {"{'runs': 4}", "did you mean validation.runs or search.runs or stop.runs?"},
        {"{'vehicle': {'full_steer_s': 2}}", "did you mean steering.full_steer_s?"},
        {"{'stop.runs': 4}", "stop.runs: in a file, objects nest: write \"stop\": {\"runs\": ...}"},
        {"{'search': {'strategy': 'tweak', 'population': 3}}", "\"odds\", \"paper\" and \"wide\""},
        {"{'vehicel': 'jeep'}", "vehicel: unknown key; did you mean \"vehicle\"?"},
        {"{'vehicle': 'jep'}", "vehicle: no built-in vehicle is named \"jep\""},
        {"{'vehicle': '../courses/arena'}", "vehicle: no built-in vehicle"},
        {"{'vehicle': 7}", "vehicle: must be"},
        {"{'stop': {'runs': 0}}", "stop.runs: must be"},
        {"{'stop': 'soon'}", "stop: must be"},
        {"{'start': '012'}", "start: 3 digits"},
        {"{'params': {}}", "params: applies only with"},
        {"{'injections': [{'after_round': 1}]}", "injections.0.chromosome: is missing"},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        assert_says(refusal_of(cases[i][0]), cases[i][1]);
    }
}

TEST(a_job_with_any_value_replaced_is_refused_by_field_or_stored_for_good)
{
    static const char *const values[] = {"null",  "true", "0",   "1",  "3.0",    "0.5", "-1",
                                         "1e300", "''",   "'x'", "[]", "[1, 2]", "{}"};
    sp_job *seeds[] = {job_of("{}"), job_of("{'vehicle': 'disc'}")};
    dice d = {0};
    int accepted = 0;
    for (int round = 0; round < 1500; round++) {
        json_t *given = json_deep_copy(seeds[round % 2]->spec);
        replace_something(&d, given, json_of(values[below(&d, SP_COUNT(values))]));
        sp_job *job;
        sp_job *again = NULL;
        sp_error err;
        if (sp_job_read(given, &job, &err) < 0) {
            assert_string_not_equal(err.field, "");
        } else {
            assert_int_equal(sp_job_read(job->spec, &again, &err), 0);
            assert_true(json_equal(again->spec, job->spec));
            accepted++;
        }
        sp_job_free(again);
        sp_job_free(job);
        json_decref(given);
    }
    assert_in_range(accepted, 100, 1400);
    sp_job_free(seeds[0]);
    sp_job_free(seeds[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_needs_nothing_but_a_name),
        cmocka_unit_test(physics_and_vehicle_each_imply_the_other),
        cmocka_unit_test(only_the_stops_that_are_given_apply),
        cmocka_unit_test(an_override_leaves_the_rest_of_its_base),
        cmocka_unit_test(an_outside_simulator_gets_its_params_untouched),
        cmocka_unit_test(a_refusal_names_the_field),
        cmocka_unit_test(a_job_with_any_value_replaced_is_refused_by_field_or_stored_for_good),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
