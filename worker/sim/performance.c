/* performance.c: the full test drive. */
#include "worker/sim/performance.h"

#include "common/memory.h"
#include "worker/sim/ode/testdrive.h"
#include "worker/sim/ode/twin.h"
#include "worker/sim/ode/world.h"

#define KMH_PER_MPS 3.6
#define TEST_MPS (30 / KMH_PER_MPS)
#define FLAT_OUT_MPS 150
#define MAX_S 600

static sp_performance figures_of_limits(const sp_limits *limits)
{
    return (sp_performance){
        .top_speed_kmh = NAN,
        .reverse_kmh = NAN,
        .test_speed_kmh = TEST_MPS * KMH_PER_MPS,
        .speed_up_s = TEST_MPS / limits->acceleration_mps2,
        .braking_m = TEST_MPS * TEST_MPS / (2 * limits->braking_mps2),
        .turning_circle_m = 2 / limits->curvature_per_m + limits->width_m + 2 * limits->radius_m,
        .grip_mps2 = SP_MIN(limits->grip_mps2, limits->curvature_per_m * TEST_MPS * TEST_MPS),
    };
}

static int test_top_speeds(sp_world *world, sp_performance *figures, sp_error *err)
{
    sp_outcome forward;
    sp_outcome back = {.speed_mps = NAN};
    bool has_reverse = world->rigs[0].vehicle->drivetrain.first_gear > 0;
    if (sp_test_speed_up(world, 0, FLAT_OUT_MPS, MAX_S, &forward, err) < 0 ||
        (has_reverse && sp_test_speed_up(world, 0, -FLAT_OUT_MPS, MAX_S, &back, err) < 0)) {
        return sp_fail_at(err, "at full speed");
    }
    figures->top_speed_kmh = forward.fastest_mps * KMH_PER_MPS;
    figures->reverse_kmh = has_reverse ? back.fastest_mps * KMH_PER_MPS : NAN;
    return 0;
}

static int test_handling(sp_world *world, double speed_mps, sp_performance *figures, sp_error *err)
{
    const sp_rig *rig = &world->rigs[0];
    double sharpest = sp_curvature_of_steer(rig->vehicle, &rig->build, 1);
    double crawl_mps = SP_MIN(speed_mps / 4, sqrt(0.05 * rig->build.grip_mps2 / sharpest));
    sp_outcome launch;
    sp_outcome stop;
    sp_outcome circle;
    sp_outcome bend;
    if (sp_test_speed_up(world, 0, speed_mps, MAX_S, &launch, err) < 0 ||
        sp_test_brake(world, speed_mps, MAX_S, &stop, err) < 0 ||
        sp_test_turn(world, crawl_mps, sharpest, 1.5, &circle, err) < 0 ||
        sp_test_turn(world, speed_mps, sharpest, 3, &bend, err) < 0) {
        return err->code;
    }
    figures->test_speed_kmh = speed_mps * KMH_PER_MPS;
    figures->speed_up_s = launch.time_s;
    figures->braking_m = stop.distance_m;
    figures->turning_circle_m = circle.outer_diameter_m;
    figures->rolls_over = bend.uprightness < 0.5;
    figures->grip_mps2 =
        figures->rolls_over ? NAN : bend.curvature * bend.speed_mps * bend.speed_mps;
    return 0;
}

int sp_vehicle_test_drive(const sp_vehicle *vehicle, sp_performance *figures, sp_error *err)
{
    if (vehicle->is_kinematic) {
        *figures = figures_of_limits(&vehicle->limits);
        return 0;
    }
    sp_motion unused; /* Measuring it tells a vehicle that cannot drive at all. */
    if (sp_twin_measure(vehicle, TEST_MPS / 4, &unused, err) < 0) {
        return err->code;
    }
    sp_world *world = sp_world_new(vehicle, 1, NULL);
    int status = test_top_speeds(world, figures, err);
    if (status == 0) {
        double speed_mps = SP_MIN(TEST_MPS, 0.8 * figures->top_speed_kmh / KMH_PER_MPS);
        status = test_handling(world, speed_mps, figures, err);
    }
    sp_world_free(world);
    return status;
}
