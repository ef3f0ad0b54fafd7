/* test_job_amend.c: a job that is submitted again. */
#include "tests/unit/common/checks.h"

#define INJECTION "{'after_round': 1, 'chromosome': '" HAND_RULES "'}"

static int amend(const char *stored_text, const char *given_text, sp_job **job, sp_error *err)
{
    sp_job *stored = job_of(stored_text);
    json_t *given = given_job(given_text);
    int status = sp_job_amend(stored, given, job, err);
    json_decref(given);
    sp_job_free(stored);
    return status;
}

static void assert_amends_to(const char *stored, const char *given, const char *wanted_text)
{
    sp_job *job;
    sp_error err;
    if (amend(stored, given, &job, &err) < 0) {
        fail_msg("%s, given %s: %s", stored, given, err.message);
        return;
    }
    sp_job *wanted = job_of(wanted_text);
    assert_true(json_equal(job->spec, wanted->spec));
    sp_job_free(wanted);
    sp_job_free(job);
}

static sp_error conflict_of(const char *stored, const char *given)
{
    sp_job *job;
    sp_error err;
    assert_int_equal(amend(stored, given, &job, &err), SP_ECONFLICT);
    assert_null(job);
    assert_says(err, "train --fresh");
    return err;
}

TEST(the_same_file_and_an_empty_one_both_change_nothing)
{
    static const char *const jobs[] = {
        "{}",
        "{'seed': 7, 'vehicle': 'disc', 'stop': {'generations': 3}}",
        "{'vehicle': {'base': 'jeep', 'steering': {'full_steer_s': 2}}, 'stop': 'never'}",
        "{'course': {'run_s': 10}, 'fitness': {'measure': 'printed'}, 'seed': null}",
        "{'physics': 'external', 'params': {'map': 'docks', 'rain': null}}",
        ("{'injections': [" INJECTION "]}"),
    };
    for (size_t i = 0; i < SP_COUNT(jobs); i++) {
        assert_amends_to(jobs[i], jobs[i], jobs[i]);
        assert_amends_to(jobs[i], "{}", jobs[i]);
    }
}

TEST(another_spelling_of_the_same_value_is_no_change)
{
    const char *stored = "{'seed': 3, 'vehicle': 'disc', 'course': {'run_s': 10.0}}";
    assert_amends_to(stored, "{'seed': 3.0, 'vehicle': {'base': 'disc'}, 'course': {'run_s': 10}}",
                     stored);
}

TEST(a_larger_stop_extends_the_job)
{
    assert_amends_to("{}", "{'stop': {'runs': 9000}}", "{'stop': {'runs': 9000}}");
    /* The stored search goes on as it is, though a new job that never stops would adapt. */
    assert_amends_to("{}", "{'stop': 'never'}", "{'stop': 'never', 'search': {'adapt': false}}");
    assert_amends_to("{'stop': {'fitness': 0.5, 'runs': 10}}", "{'stop': {'fitness': 0.4}}",
                     "{'stop': {'fitness': 0.4, 'runs': 10}}");
}

TEST(a_smaller_stop_or_a_new_one_is_refused)
{
    assert_says(conflict_of("{}", "{'stop': {'runs': 10}}"), "stop.runs is 10 here but 6000");
    assert_says(conflict_of("{}", "{'stop': {'generations': 9}}"), "but not set");
    assert_says(conflict_of("{'stop': {'fitness': 0.5}}", "{'stop': {'fitness': 0.6}}"), "0.6");
    assert_string_equal(conflict_of("{'stop': 'never'}", "{'stop': {'runs': 10}}").field, "stop");
}

TEST(any_other_change_is_refused_by_its_field)
{
    static const char *const cases[][3] = {
        {"{}", "{'seed': 2}", "seed"},
        {"{}", "{'vehicle': {'steering': {'full_steer_s': 2}}}", "vehicle.steering.full_steer_s"},
        {"{}", "{'vehicle': 'disc'}", "vehicle."},
        {"{}", "{'physics': 'kinematic'}", "physics"},
        {"{'seed': 2}", "{'seed': null}", "seed"},
        {"{'physics': 'external', 'params': {'a': 1}}", "{'params': {'a': 2}}", "params.a"},
        {"{}", ("{'injections': [" INJECTION "]}"), "injections"},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        assert_says(conflict_of(cases[i][0], cases[i][1]), cases[i][2]);
    }
}

TEST(a_file_need_not_know_of_later_injections)
{
    const char *stored = "{'injections': [" INJECTION ", " INJECTION "]}";
    assert_amends_to(stored, "{'injections': [" INJECTION "]}", stored);
}

TEST(a_fault_in_the_file_is_bad_input_and_no_conflict)
{
    sp_job *job;
    sp_error err;
    assert_int_equal(amend("{}", "{'sead': 1}", &job, &err), SP_EINPUT);
    assert_says(err, "did you mean \"seed\"");
}

TEST(a_value_that_stays_only_because_it_is_stored_is_told_of)
{
    static const char *const cases[][3] = {
        {"{'vehicle': {'steering': {'full_steer_s': 2}}}", "{'vehicle': 'jeep'}",
         "vehicle.steering.full_steer_s stays 2, as in the stored job"},
        {"{'planner': true}", "{}", "alone it is not set"},
        {"{'stop': {'runs': 9000}}", "{}", "stop.runs stays 9000"},
        {"{'injections': [" INJECTION "]}", "{}", ""},
        {"{'seed': 1, 'simulator': null}", "{}", ""},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        sp_job *stored = job_of(cases[i][0]);
        sp_job *submitted = job_of(cases[i][1]);
        sp_buffer kept = {0};
        sp_job_describe_kept(stored->spec, submitted->spec, &kept);
        assert_int_equal(kept.size > 0, cases[i][2][0] != '\0');
        assert_non_null(strstr(sp_buffer_text(&kept), cases[i][2]));
        sp_buffer_free(&kept);
        sp_job_free(submitted);
        sp_job_free(stored);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_same_file_and_an_empty_one_both_change_nothing),
        cmocka_unit_test(another_spelling_of_the_same_value_is_no_change),
        cmocka_unit_test(a_larger_stop_extends_the_job),
        cmocka_unit_test(a_smaller_stop_or_a_new_one_is_refused),
        cmocka_unit_test(any_other_change_is_refused_by_its_field),
        cmocka_unit_test(a_file_need_not_know_of_later_injections),
        cmocka_unit_test(a_fault_in_the_file_is_bad_input_and_no_conflict),
        cmocka_unit_test(a_value_that_stays_only_because_it_is_stored_is_told_of),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
