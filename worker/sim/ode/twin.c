/* twin.c: fits the kinematic model to a test drive. */
#include "worker/sim/ode/twin.h"

#include "common/memory.h"
#include "worker/sim/ode/testdrive.h"
#include "worker/sim/ode/world.h"

#define BEND_S 1.5

static int check_launch(const sp_outcome *launch, double top_speed_mps, sp_error *err)
{
    if (launch->uprightness < 0.7) {
        return sp_fail(
            err, SP_EINPUT,
            "it falls over as it pulls away; set its wheels wider apart, on all sides of "
            "the hull's middle");
    }
    if (launch->scrapes) {
        return sp_fail(
            err, SP_EINPUT,
            "a hull drags on the ground; mount the wheels lower or further out, or stiffen "
            "their springs");
    }
    if (launch->speed_mps < SP_MIN(0.05 * top_speed_mps, 0.1)) {
        return sp_fail(
            err, SP_EINPUT,
            "it hardly moves: %.2f m/s after %.2g s of full throttle; give it more torque "
            "or a lower first gear, and drive wheels that touch the ground",
            launch->speed_mps, launch->time_s);
    }
    return 0;
}

/* Through the origin and `count` points in rising order, and level beyond the last. */
static void fit_polyline(const sp_point *points, int count, sp_knee *knees)
{
    float slope_after = 0;
    for (int i = count - 1; i >= 0; i--) {
        sp_point rise = i > 0 ? sp_minus(points[i], points[i - 1]) : points[0];
        knees[i] = (sp_knee){points[i].x, rise.y / rise.x - slope_after};
        slope_after = rise.y / rise.x;
    }
}

/* Full throttle through each band of speed. The first stands for rest, and the others for their
 * middles. */
static int measure_pull(sp_world *world, double top_speed_mps, sp_motion *motion, sp_error *err)
{
    double band_mps = top_speed_mps / SP_SPEED_BANDS;
    sp_point gains[SP_SPEED_BANDS];
    for (int band = 0; band < SP_SPEED_BANDS; band++) {
        double from_mps = band * band_mps;
        sp_outcome end;
        if (sp_test_speed_up(world, from_mps, from_mps + band_mps, 0.7, &end, err) < 0) {
            return err->code;
        }
        float mps2 = (float)((end.speed_mps - from_mps) / end.time_s);
        motion->acceleration_mps2 = band == 0 ? mps2 : motion->acceleration_mps2;
        gains[band] =
            (sp_point){(float)(from_mps + band_mps / 2), mps2 - motion->acceleration_mps2};
    }
    fit_polyline(gains + 1, SP_SPEED_BANDS - 1, motion->pull);
    return 0;
}

/* Where the tail slides out, a turn pivots further forward than the wheels would have it. */
static float slide_m(const sp_rig *rig, const sp_outcome *bend)
{
    double length_m = rig->vehicle->chassis[0].size_m[0];
    return (float)sp_clamp(rig->build.pivot_m - bend->pivot_m, 0, length_m);
}

/* The hardest turn that the driver makes at the top speed, and one of half its curvature. */
static int measure_turns(sp_world *world, double top_speed_mps, sp_motion *motion, sp_error *err)
{
    const sp_rig *rig = &world->rigs[0];
    double sharpest = SP_MIN(sp_rig_sharpest(rig, top_speed_mps), motion->curvature_per_m);
    sp_outcome hard;
    sp_outcome gentle;
    if (sp_test_turn(world, top_speed_mps, sharpest, BEND_S, &hard, err) < 0 ||
        sp_test_turn(world, top_speed_mps, sharpest / 2, BEND_S, &gentle, err) < 0) {
        return err->code;
    }
    if (hard.curvature < 0.02 * sharpest && hard.uprightness > 0.7) {
        return sp_fail(err, SP_EINPUT, "it does not turn; give its steering more torque_nm");
    }
    /* Speed that the turn has cost is not grip that it lacks. */
    float grip_mps2 =
        (float)SP_MAX(SP_MIN(hard.curvature, sharpest) * top_speed_mps * top_speed_mps, 0.1);
    const sp_point slides[] = {{grip_mps2 / 2, slide_m(rig, &gentle)},
                               {grip_mps2, slide_m(rig, &hard)}};
    motion->grip_mps2 = grip_mps2;
    fit_polyline(slides, SP_COUNT(slides), motion->slide);
    return 0;
}

/* Tracks take up their speeds at once, and then have to drag the hull round. */
static int measure_yaw(sp_world *world, double top_speed_mps, sp_motion *motion, sp_error *err)
{
    double sharpest = motion->grip_mps2 / (top_speed_mps * top_speed_mps);
    sp_outcome end;
    if (sp_test_swerve(world, top_speed_mps, sharpest, BEND_S, &end, err) < 0) {
        return err->code;
    }
    motion->yaw_rad_s2 = (float)SP_MAX(end.curvature * end.speed_mps / end.time_s, 0.01);
    return 0;
}

/* What needs no test drive. */
static sp_motion motion_of_build(const sp_vehicle *vehicle, const sp_build *build)
{
    const sp_steering *steering = &vehicle->steering;
    double full_swing =
        steering->skids ? steering->curvature_per_m : steering->limit_rad / build->wheelbase_m;
    return (sp_motion){
        .response_per_s = SP_DRIVER_RESPONSE_PER_S,
        .curvature_per_m = (float)sp_curvature_of_steer(vehicle, build, 1),
        .curvature_rate_per_m_s = (float)(full_swing / steering->full_steer_s),
        .wheelbase_m = (float)build->wheelbase_m,
        .pivot_m = (float)build->pivot_m,
        .full_brake_mps2 = (float)(build->brake_force_n / build->mass_kg),
        .steer_limit_rad = (float)steering->limit_rad,
        .steer_gain_per_m = (float)full_swing,
        .contact_friction = (float)vehicle->chassis[0].friction,
        .is_twin = true,
        .jerk_mps3 = (float)build->jerk_mps3,
        /* Tracks are swung by the steering's own torque, and not at the cost of speed. */
        .swing_m2 = steering->skids ? 0 : (float)build->swing_m2,
    };
}

static int measure(sp_world *world, double top_speed_mps, sp_motion *motion, sp_error *err)
{
    const sp_rig *rig = &world->rigs[0];
    if (!rig->vehicle->steering.skids && rig->build.wheelbase_m < 0.01) {
        return sp_fail(
            err, SP_EINPUT,
            "its steering does not turn it the right way; wheels ahead of those that are "
            "fixed need a \"steer\" above 0, and wheels behind them one below 0");
    }
    *motion = motion_of_build(rig->vehicle, &rig->build);
    sp_outcome launch;
    sp_outcome stop;
    if (sp_test_speed_up(world, 0, top_speed_mps, 2, &launch, err) < 0 ||
        check_launch(&launch, top_speed_mps, err) < 0 ||
        sp_test_brake(world, top_speed_mps, 1, &stop, err) < 0 ||
        measure_turns(world, top_speed_mps, motion, err) < 0 ||
        (rig->vehicle->steering.skids && measure_yaw(world, top_speed_mps, motion, err) < 0)) {
        return err->code;
    }
    motion->braking_mps2 = (float)((top_speed_mps - stop.speed_mps) / stop.time_s);
    return measure_pull(world, top_speed_mps, motion, err);
}

int sp_twin_measure(const sp_vehicle *vehicle, double top_speed_mps, sp_motion *motion,
                    sp_error *err)
{
    sp_world *world = sp_world_new(vehicle, 1, NULL);
    int status = measure(world, top_speed_mps, motion, err);
    sp_world_free(world);
    return status;
}
