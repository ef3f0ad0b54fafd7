/* test_vehicles.c: mechanical vehicles on the test drive, and files that cannot drive. */
#include "tests/unit/sim/support.h"
#include "worker/sim/performance.h"

static int try_vehicle(const char *vehicle, sp_performance *figures, sp_error *err)
{
    sp_buffer members = {0};
    sp_buffer_printf(&members, "'vehicle': %s", vehicle);
    sp_job *job;
    int status = try_job(members.data, &job, err);
    if (status == 0) {
        status = sp_vehicle_test_drive(&job->vehicle, figures, err);
    }
    sp_job_free(job);
    sp_buffer_free(&members);
    return status;
}

static sp_performance figures_of(const char *vehicle)
{
    sp_performance figures;
    sp_error err;
    must(try_vehicle(vehicle, &figures, &err), &err);
    return figures;
}

static void the_jeep_meets_its_figures(void **state)
{
    (void)state;
    sp_performance jeep = figures_of("'jeep'");
    assert_within_a_tenth(jeep.top_speed_kmh, 115);
    assert_within_a_tenth(jeep.speed_up_s, 2.9);
    assert_within_a_tenth(jeep.braking_m, 19.7);
    assert_within_a_tenth(jeep.reverse_kmh, 115 / 3.489);
}

static void the_bus_meets_its_figures(void **state)
{
    (void)state;
    sp_performance bus = figures_of("'bus'");
    assert_within_a_tenth(bus.top_speed_kmh, 100);
    assert_within_a_tenth(bus.speed_up_s, 23);
    assert_within_a_tenth(bus.braking_m, 7.1);
    assert_false(bus.rolls_over);
}

static void a_trailer_adds_its_mass(void **state)
{
    (void)state;
    sp_performance towing = figures_of("'jeep_trailer'");
    assert_within_a_tenth(towing.speed_up_s, 2.9 * 1410 / 1040);
    assert_within_a_tenth(towing.braking_m, 19.7 * 1410 / 1040);
}

static void the_tracked_vehicle_turns_by_skidding(void **state)
{
    (void)state;
    /* A curvature of 0.5 and tracks 1 m out make a circle of 6 m. */
    assert_between(figures_of("'tracked'").turning_circle_m, 6, 7.5);
}

#define SLOW_JEEP(wheels)                                                                          \
    "{'steering': {'limit_rad': 0.5}, 'transmission': {'gears': [{'ratio': 2.5}]}, 'wheels': "     \
    "[" wheels "]}"
#define AXLE(x, steer)                                                                             \
    "{'at_m': [" #x ", 0.7, -0.7], 'steer': " #steer "}, {'at_m': [" #x                            \
    ", -0.7, -0.7], 'steer': " #steer "}"

/* Of the outer wheel, `lever_m` along the hull from the line that the vehicle turns about. */
static double circle_m(double lever_m)
{
    return 2 * hypot(lever_m / tan(0.5) + 0.7, lever_m);
}

static void any_wheels_can_steer_and_the_circle_follows_from_the_geometry(void **state)
{
    (void)state;
    const struct {
        const char *vehicle;
        double circle_m;
    } cases[] = {
        {SLOW_JEEP(AXLE(-1.2, 0) ", " AXLE(1.2, 1)), circle_m(2.4)},
        {SLOW_JEEP(AXLE(-1.2, -1) ", " AXLE(1.2, 0)), circle_m(2.4)},
        {SLOW_JEEP(AXLE(-1.2, -1) ", " AXLE(1.2, 1)), circle_m(1.2)},
        {SLOW_JEEP(AXLE(-1.2, 0) ", " AXLE(0, 0.5) ", " AXLE(1.2, 1)), circle_m(2.4)},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        assert_within_a_tenth(figures_of(cases[i].vehicle).turning_circle_m, cases[i].circle_m);
    }
}

static void a_vehicle_that_cannot_drive_is_told_why(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {SLOW_JEEP(AXLE(-1.2, 0) ", " AXLE(1.2, 0)), "vehicle.wheels: none of them steers"},
        {SLOW_JEEP(AXLE(-1.2, 0) ", " AXLE(1.2, -1)), "does not turn it the right way"},
        {SLOW_JEEP(AXLE(0.5, 0) ", " AXLE(1.2, 1)), "drags on the ground"},
        {"{'suspension': {'spring_n_per_m': 1000}}", "drags on the ground"},
        {"{'motor': {'torque_curve': [{'rpm': 0, 'nm': 0}, {'rpm': 4000, 'nm': 0.1}]}}",
         "hardly moves"},
        {"{'base': 'tracked', 'steering': {'torque_nm': 3000}}", "it does not turn"},
        {"{'brakes': {'force_n': 0}}", "vehicle.brakes: it could never stop"},
        {"{'tyres': {'mass_kg': 0.001}, 'motor': {'torque_curve': [{'rpm': 0, 'nm': 1e6}, {'rpm': "
         "4000, 'nm': 1e6}]}}",
         "ODE cannot keep it stable"},
        {"{'transmission': {'gears': [{'ratio': -3}]}}", "has no forward gear"},
        {"{'transmission': {'gears': [{'ratio': 1}, {'ratio': 2}]}}", "gears.1.ratio: list the"},
        {"{'transmission': {'gears': [{'ratio': 1, 'wheels': [4]}]}}", "gears.0.wheels: must be"},
        {"{'steering': {'kind': 'skid', 'curvature_per_m': 1}}", "none can have a \"steer\""},
        {"{'steering': {'full_ster_s': 2}}", "did you mean \"full_steer_s\""},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        sp_performance figures;
        sp_error err;
        assert_int_equal(try_vehicle(cases[i][0], &figures, &err), SP_EINPUT);
        assert_says(&err, cases[i][1]);
    }
}

static double log_uniform(sp_stream draws, uint64_t index, double least, double most)
{
    return least * pow(most / least, sp_stream_uniform_at(draws, index));
}

static void a_wild_vehicle_drives_or_is_refused_but_never_crashes(void **state)
{
    (void)state;
    int drove = 0;
    for (uint64_t i = 0; i < 60; i++) {
        sp_stream d = {sp_mix(i)};
        sp_buffer members = {0};
        sp_buffer_printf(
            &members,
            "'course': {'run_s': 3, 'size_m': [80, 80], 'scatter': {'discs': 30, 'walls': 2}}, "
            "'vehicle': {'base': '%s', 'hull': {'mass_kg': %g}, 'tyres': {'mass_kg': %g, "
            "'friction': %g}, 'suspension': {'spring_n_per_m': %g, 'damping_ns_per_m': %g, "
            "'anti_sway_n_per_m': %g}, 'transmission': {'differential': %g}}",
            (const char *[]){"jeep", "jeep_trailer", "tracked"}[i % 3], log_uniform(d, 0, 1, 1e5),
            log_uniform(d, 1, 0.01, 1e4), log_uniform(d, 2, 0.05, 10), log_uniform(d, 3, 1e3, 1e8),
            log_uniform(d, 4, 1, 1e7), log_uniform(d, 5, 1, 1e8), log_uniform(d, 6, 0.5, 1000));
        sp_job *job = job_of(members.data);
        sp_sim *sim;
        sp_error err;
        if (sp_sim_open(job, SP_PHYSICS_ODE, &sim, &err) == 0) {
            sp_mileage run;
            if (sp_sim_drive_series(sim, &job->start, i, 1, &run, &err) == 0) {
                assert_true(isfinite(sp_run_fitness(job, &run)));
                drove++;
            } else {
                assert_says(&err, "ODE cannot keep it stable");
            }
            sim->close(sim);
        }
        sp_job_free(job);
        sp_buffer_free(&members);
    }
    assert_between(drove, 5, 55);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_jeep_meets_its_figures),
        cmocka_unit_test(the_bus_meets_its_figures),
        cmocka_unit_test(a_trailer_adds_its_mass),
        cmocka_unit_test(the_tracked_vehicle_turns_by_skidding),
        cmocka_unit_test(any_wheels_can_steer_and_the_circle_follows_from_the_geometry),
        cmocka_unit_test(a_vehicle_that_cannot_drive_is_told_why),
        cmocka_unit_test(a_wild_vehicle_drives_or_is_refused_but_never_crashes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
