/* twin.c: fits the kinematic model to a test drive. */
#include "worker/sim/ode/twin.h"

#include "common/memory.h"
#include "worker/sim/ode/testdrive.h"
#include "worker/sim/ode/world.h"

#define SHARPEST_CURVATURE 100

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

/* Fits a parabola to the acceleration over the first, middle and last fifth of the speeds. */
static int measure_pull(sp_world *world, double top_speed_mps, float terms[3], sp_error *err)
{
    double mps2[3];
    for (int i = 0; i < 3; i++) {
        double from_mps = 0.4 * i * top_speed_mps;
        sp_outcome end;
        if (sp_test_speed_up(world, from_mps, from_mps + 0.2 * top_speed_mps, 0.7, &end, err) < 0) {
            return err->code;
        }
        mps2[i] = (end.speed_mps - from_mps) / end.time_s;
    }
    double slope = (mps2[2] - mps2[0]) / 0.8;
    double bend = (mps2[0] - 2 * mps2[1] + mps2[2]) / (2 * 0.4 * 0.4);
    terms[0] = (float)SP_MAX(mps2[1] - slope / 2 + bend / 4, mps2[0] / 2);
    terms[1] = (float)(slope - bend);
    terms[2] = (float)bend;
    return 0;
}

static int measure(sp_world *world, double top_speed_mps, sp_motion *motion, sp_error *err)
{
    if (!world->rigs[0].vehicle->steering.skids && world->rigs[0].build.wheelbase_m < 0.01) {
        return sp_fail(
            err, SP_EINPUT,
            "its steering does not turn it the right way; wheels ahead of those that are "
            "fixed need a \"steer\" above 0, and wheels behind them one below 0");
    }
    sp_outcome launch;
    sp_outcome stop;
    sp_outcome bend;
    if (sp_test_speed_up(world, 0, top_speed_mps, 2, &launch, err) < 0 ||
        check_launch(&launch, top_speed_mps, err) < 0 ||
        sp_test_brake(world, top_speed_mps, 1, &stop, err) < 0 ||
        sp_test_turn(world, top_speed_mps, SHARPEST_CURVATURE, 1.5, &bend, err) < 0) {
        return err->code;
    }
    if (bend.curvature <= 0 && bend.uprightness > 0.7) {
        return sp_fail(err, SP_EINPUT, "it does not turn; give its steering more torque_nm");
    }
    const sp_rig *rig = &world->rigs[0];
    const sp_steering *steering = &rig->vehicle->steering;
    double full_swing =
        steering->skids ? steering->curvature_per_m : steering->limit_rad / rig->build.wheelbase_m;
    *motion = (sp_motion){
        .braking_mps2 = (float)((top_speed_mps - stop.speed_mps) / stop.time_s),
        .response_per_s = SP_DRIVER_RESPONSE_PER_S,
        .curvature_per_m = (float)sp_curvature_of_steer(rig->vehicle, &rig->build, 1),
        .curvature_rate_per_m_s = (float)(full_swing / steering->full_steer_s),
        .grip_mps2 = (float)SP_MAX(bend.curvature * bend.speed_mps * bend.speed_mps, 0.1),
        .wheelbase_m = (float)rig->build.wheelbase_m,
        .pivot_m = (float)rig->build.pivot_m,
        .full_brake_mps2 = (float)(rig->build.brake_force_n / rig->build.mass_kg),
        .steer_limit_rad = (float)steering->limit_rad,
        .steer_gain_per_m = (float)full_swing,
        .contact_friction = (float)rig->vehicle->chassis[0].friction,
    };
    return measure_pull(world, top_speed_mps, motion->acceleration_mps2, err);
}

int sp_twin_measure(const sp_vehicle *vehicle, double top_speed_mps, sp_motion *motion,
                    sp_error *err)
{
    sp_world *world = sp_world_new(vehicle, 1, NULL);
    int status = measure(world, top_speed_mps, motion, err);
    sp_world_free(world);
    return status;
}
