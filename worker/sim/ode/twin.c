/* twin.c: fits the kinematic model to a test drive. */
#include "worker/sim/ode/twin.h"

#include "common/memory.h"
#include "worker/sim/ode/testdrive.h"
#include "worker/sim/ode/world.h"

#define SHARPEST_CURVATURE 100

static int measure(sp_world *world, double top_speed_mps, sp_motion *motion, sp_error *err)
{
    sp_outcome launch;
    sp_outcome stop;
    sp_outcome bend;
    if (sp_test_speed_up(world, top_speed_mps, 4, &launch, err) < 0 ||
        sp_test_brake(world, top_speed_mps, 1, &stop, err) < 0 ||
        sp_test_turn(world, top_speed_mps, SHARPEST_CURVATURE, 1.5, &bend, err) < 0) {
        return err->code;
    }
    const sp_rig *rig = &world->rigs[0];
    const sp_steering *steering = &rig->vehicle->steering;
    *motion = (sp_motion){
        .acceleration_mps2 = (float)(launch.speed_mps / launch.time_s),
        .braking_mps2 = (float)((top_speed_mps - stop.speed_mps) / stop.time_s),
        .response_per_s = SP_DRIVER_RESPONSE_PER_S,
        .curvature_per_m = (float)sp_curvature_of_steer(rig->vehicle, &rig->build, 1),
        .curvature_rate_per_m_s =
            (float)(steering->limit_rad / steering->full_steer_s / rig->build.wheelbase_m),
        .grip_mps2 = (float)(bend.curvature * bend.speed_mps * bend.speed_mps),
        .wheelbase_m = (float)rig->build.wheelbase_m,
        .pivot_m = (float)rig->build.pivot_m,
        .contact_friction = (float)rig->vehicle->chassis[0].friction,
    };
    return 0;
}

int sp_twin_measure(const sp_vehicle *vehicle, double top_speed_mps, sp_motion *motion,
                    sp_error *err)
{
    sp_world *world = sp_world_new(vehicle, 1, NULL);
    int status = measure(world, top_speed_mps, motion, err);
    sp_world_free(world);
    return status;
}
