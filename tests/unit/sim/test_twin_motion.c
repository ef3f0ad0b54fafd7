/* test_twin_motion.c: what the test drive measures, and how closely the twin follows ODE. */
#include "tests/unit/sim/support.h"
#include "worker/sim/ode/twin.h"

#define QUICK_BUS "'vehicle': {'base': 'bus', 'steering': {'full_steer_s': 5}}"

static sp_motion motion_of(const char *members, double top_speed_kmh)
{
    sp_job *job = job_of(members);
    sp_motion motion;
    sp_error err;
    must(sp_twin_measure(&job->vehicle, top_speed_kmh / 3.6, &motion, &err), &err);
    sp_job_free(job);
    return motion;
}

static double slide_m(const sp_motion *motion)
{
    return motion->slide[0].knee * motion->slide[0].slope +
           motion->slide[1].knee * motion->slide[1].slope;
}

static void in_a_hard_turn_tracks_slide_about_their_front_axle_and_tyres_hold(void **state)
{
    (void)state;
    sp_motion tracked = motion_of("'vehicle': 'tracked'", 30);
    sp_motion jeep = motion_of(QUICK_JEEP, 30);
    assert_within_a_tenth(slide_m(&tracked), 1.3);
    assert_between(slide_m(&jeep), 0, 0.1);
}

static void tracks_with_less_torque_between_them_are_slower_to_turn(void **state)
{
    (void)state;
    sp_motion strong = motion_of("'vehicle': 'tracked'", 30);
    sp_motion weak =
        motion_of("'vehicle': {'base': 'tracked', 'steering': {'torque_nm': 7000}}", 30);
    assert_between(weak.yaw_rad_s2, 0.02, 0.7 * strong.yaw_rad_s2);
}

static void the_speed_that_a_tight_turn_costs_is_not_taken_for_a_lack_of_grip(void **state)
{
    (void)state;
    assert_within_a_tenth(motion_of(QUICK_BUS, 10).grip_mps2, motion_of(QUICK_BUS, 30).grip_mps2);
}

/* Waypoints this close keep it turning, and on open ground no chance encounter parts the two. */
static double pace_of_twin(const char *vehicle, const char *course)
{
    double speed_kmh[2];
    for (int twin = 0; twin < 2; twin++) {
        sp_buffer members = {0};
        sp_buffer_printf(&members,
                         "%s, 'physics': '%s', 'course': {'run_s': 20, 'scatter': null, "
                         "'waypoint_spacing_m': [25, 40], %s}",
                         vehicle, twin ? "kinematic" : "ode", course);
        speed_kmh[twin] = score_of(members.data, TRAINED, 8).speed_kmh;
        sp_buffer_free(&members);
    }
    return speed_kmh[1] / speed_kmh[0];
}

static void a_twin_keeps_pace_with_its_vehicle_through_turns(void **state)
{
    (void)state;
    assert_within_a_tenth(pace_of_twin("'vehicle': 'tracked'", "'base': 'hills'"), 1);
    assert_within_a_tenth(pace_of_twin(QUICK_BUS, "'top_speed_kmh': 30"), 1);
    assert_within_a_tenth(pace_of_twin(QUICK_BUS, "'top_speed_kmh': 10"), 1);
}

/* The twin cannot fall over, so a search on it would never learn to avoid that. */
static void rules_that_weave_do_not_rock_the_bus_over(void **state)
{
    (void)state;
    sp_job *job = job_of(QUICK_BUS ", 'course': {'scatter': null}");
    sp_mileage *runs = drive(job, "666666666555555555000000000555555555", 6);
    for (int i = 0; i < 6; i++) {
        assert_int_equal(runs[i].ending, SP_TIME_UP);
        assert_between(runs[i].distance_m, 350, 450);
    }
    free(runs);
    sp_job_free(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_a_hard_turn_tracks_slide_about_their_front_axle_and_tyres_hold),
        cmocka_unit_test(tracks_with_less_torque_between_them_are_slower_to_turn),
        cmocka_unit_test(the_speed_that_a_tight_turn_costs_is_not_taken_for_a_lack_of_grip),
        cmocka_unit_test(a_twin_keeps_pace_with_its_vehicle_through_turns),
        cmocka_unit_test(rules_that_weave_do_not_rock_the_bus_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
