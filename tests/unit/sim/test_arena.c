/* test_arena.c: fitness, and what rule bases score in the arena. */
#include "tests/unit/sim/support.h"

static void the_papers_worked_example_gives_0_7333(void **state)
{
    (void)state;
    const sp_fitness_settings weights = {.crash_weight = 1, .speed_weight = 1};
    assert_between(sp_fitness(&weights, 0.4, 20, 30), 0.73325, 0.73335);
}

static void the_hand_rules_score_as_the_model_says(void **state)
{
    (void)state;
    sp_score score = score_of("'vehicle': 'disc'", NULL, 1000);
    assert_within_a_tenth(score.fitness, 0.89);
    assert_within_a_tenth(score.speed_kmh, 8.2);
    assert_within_a_tenth(score.arrivals_per_run, 1.0);
    assert_between(score.collisions_per_km, 3, 5);
}

static void a_vehicle_that_stands_still_is_stuck_after_twelve_seconds(void **state)
{
    (void)state;
    const char *const jobs[] = {"'vehicle': 'disc'", "'vehicle': 'jeep'"};
    for (size_t i = 0; i < SP_COUNT(jobs); i++) {
        sp_mileage run = drive_once(jobs[i], "000000000000000000000000000000000000");
        assert_int_equal(run.ending, SP_STUCK);
        assert_between(run.time_s, 12, 12);
        assert_between(run.distance_m, 0, 0.05);
    }
}

static void the_printed_measure_charges_for_time_spent_near_obstacles(void **state)
{
    (void)state;
    sp_job *by_depth = job_of("'vehicle': 'disc'");
    sp_job *by_time = job_of("'vehicle': 'disc', 'fitness': {'measure': 'printed'}");
    sp_mileage *deep = drive(by_depth, RECKLESS, 50);
    sp_mileage *lasting = drive(by_time, RECKLESS, 50);
    int stuck = 0;
    for (int i = 0; i < 50; i++) {
        assert_true(deep[i].distance_m == lasting[i].distance_m);
        assert_true(deep[i].crash >= 0.98 * deep[i].collisions);
        if (deep[i].ending == SP_STUCK) {
            stuck++;
            assert_true(lasting[i].crash > 11); /* 1 m deep for 12 s. */
        }
    }
    assert_true(stuck > 0);
    free(deep);
    free(lasting);
    sp_job_free(by_depth);
    sp_job_free(by_time);
}

static void the_twin_scores_poor_and_good_rules_about_as_ode_does(void **state)
{
    (void)state;
    const char *const rules[] = {NULL, TRAINED};
    for (size_t i = 0; i < SP_COUNT(rules); i++) {
        sp_score ode = score_of(QUICK_JEEP ", 'course': {'run_s': 20}", rules[i], 24);
        sp_score twin =
            score_of(QUICK_JEEP ", 'course': {'run_s': 20}, 'physics': 'kinematic'", rules[i], 24);
        assert_between(twin.fitness - ode.fitness, -0.07, 0.07);
        assert_within_a_tenth(twin.speed_kmh, ode.speed_kmh);
    }
}

static void gremlin_keeps_to_the_top_speed_and_drives_alike_on_ode_and_the_twin(void **state)
{
    (void)state;
#define OPEN_ROAD "'controller': 'gremlin', 'course': {'run_s': 30, 'scatter': null}, " QUICK_JEEP
    sp_score ode = score_of(OPEN_ROAD, NULL, 4);
    sp_score twin = score_of(OPEN_ROAD ", 'physics': 'kinematic'", NULL, 4);
    assert_between(ode.speed_kmh, 12, 30);
    assert_within_a_tenth(twin.speed_kmh, ode.speed_kmh);

    const char *flat_out = "000000000000000000555555555000000000000000000000000000";
    assert_between(drive_once(OPEN_ROAD, flat_out).distance_m, 230, 250);
    assert_between(drive_once(OPEN_ROAD ", 'physics': 'kinematic'", flat_out).distance_m, 230, 250);
}

static void a_controller_cannot_mix_the_two_kinds_of_effect(void **state)
{
    (void)state;
#define TABLE(effect)                                                                              \
    "{'name': 't" effect "', 'rows': 'speed', 'columns': 'target_angle', 'effect': '" effect "', " \
    "'levels': ['a', 'b'], 'values': [0, 1]}"
    const char *const cases[][2] = {
        {"'controller': {'base': 'gremlin', 'tables': [" TABLE("throttle") ", " TABLE(
             "limit_speed") "]}",
         "controller.tables.1.effect: cannot go with throttle"},
        {"'controller': {'base': 'gremlin', 'tables': [" TABLE("brake") "]}",
         "must work the throttle"},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        sp_job *job;
        sp_error err;
        assert_int_equal(try_job(cases[i][0], &job, &err), SP_EINPUT);
        assert_says(&err, cases[i][1]);
    }
}

static void a_course_without_room_fails_its_runs_with_a_reason(void **state)
{
    (void)state;
    sp_job *job = job_of("'vehicle': 'disc', 'course': {'size_m': [10, 10]}");
    sp_sim *sim = sim_of(job);
    sp_mileage totals[2];
    sp_error err;
    assert_int_equal(sp_sim_drive_series(sim, &job->start, 7, 2, totals, &err), SP_ESIMULATION);
    assert_says(&err, "seed 7 failed: course arena has no room for a start");
    sim->close(sim);
    sp_job_free(job);
}

static void an_unknown_simd_name_is_refused(void **state)
{
    (void)state;
    sp_job *job = job_of("'vehicle': 'disc'");
    sp_sim *sim;
    sp_error err;
    assert_false(use_simd("mmx"));
    assert_int_equal(sp_sim_open(job, job->physics, &sim, &err), SP_EINPUT);
    assert_says(&err, "must be scalar, avx2 or avx512, not \"mmx\"");
    assert_true(use_simd(NULL));
    sp_job_free(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_worked_example_gives_0_7333),
        cmocka_unit_test(the_hand_rules_score_as_the_model_says),
        cmocka_unit_test(a_vehicle_that_stands_still_is_stuck_after_twelve_seconds),
        cmocka_unit_test(the_printed_measure_charges_for_time_spent_near_obstacles),
        cmocka_unit_test(the_twin_scores_poor_and_good_rules_about_as_ode_does),
        cmocka_unit_test(gremlin_keeps_to_the_top_speed_and_drives_alike_on_ode_and_the_twin),
        cmocka_unit_test(a_controller_cannot_mix_the_two_kinds_of_effect),
        cmocka_unit_test(a_course_without_room_fails_its_runs_with_a_reason),
        cmocka_unit_test(an_unknown_simd_name_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
