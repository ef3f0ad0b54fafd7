/* testdrive.c: speeds up, brakes and turns on an empty plain. */
#include "worker/sim/ode/testdrive.h"

#include "common/memory.h"
#include "worker/sim/ode/world.h"

#define STANDING_MPS 0.02
#define PATIENCE_S 5

static sp_rig *line_up(sp_world *world, double speed_mps, sp_outcome *outcome)
{
    sp_world_place(world, 0, (sp_point){0, 0}, (sp_point){1, 0}, speed_mps);
    *outcome = (sp_outcome){.speed_mps = speed_mps, .uprightness = 1};
    return &world->rigs[0];
}

static bool scrapes(const sp_rig *rig)
{
    for (const sp_hull *hull = rig->hulls; hull < rig->hulls + rig->vehicle->chassis_count;
         hull++) {
        dReal bounds[6];
        dGeomGetAABB(hull->geom, bounds);
        if (bounds[4] < 1e-3) {
            return true;
        }
    }
    return false;
}

static double outer_diameter_m(const sp_hull *hull)
{
    double fastest_mps = 0;
    for (int i = 0; i < hull->chassis->wheel_count; i++) {
        const dReal *velocity = dBodyGetLinearVel(hull->wheels[i].body);
        double speed_mps = sqrt(velocity[0] * velocity[0] + velocity[1] * velocity[1]);
        fastest_mps = SP_MAX(fastest_mps, speed_mps);
    }
    return 2 * fastest_mps / SP_MAX(fabs(dBodyGetAngularVel(hull->body)[2]), 1e-9);
}

/* At the hubs, since the hull sways above them. */
static double pivot_m(const sp_hull *hull)
{
    sp_frame frame = sp_frame_of(hull->body);
    double yaw_rad_s = SP_MAX(dBodyGetAngularVel(hull->body)[2], 1e-9);
    double sum_m = 0;
    for (int i = 0; i < hull->chassis->wheel_count; i++) {
        sp_vector velocity = sp_vector_of(dBodyGetLinearVel(hull->wheels[i].body));
        sum_m += sp_vector_dot(velocity, frame.left) / yaw_rad_s - hull->chassis->wheels[i].at_m[0];
    }
    return sum_m / hull->chassis->wheel_count;
}

static int step(sp_world *world, sp_outcome *outcome, sp_error *err)
{
    if (!sp_world_step(world)) {
        return sp_fail(err, SP_EINPUT, SP_UNSTABLE);
    }
    dBodyID hull = world->rigs[0].hulls[0].body;
    double speed_mps = sp_rig_speed_mps(&world->rigs[0]);
    outcome->time_s += 1.0 / SP_STEPS_PER_S;
    outcome->distance_m += fabs(outcome->speed_mps + speed_mps) / 2 / SP_STEPS_PER_S;
    outcome->speed_mps = speed_mps;
    outcome->fastest_mps = SP_MAX(outcome->fastest_mps, fabs(speed_mps));
    outcome->outer_diameter_m = outer_diameter_m(&world->rigs[0].hulls[0]);
    outcome->curvature = dBodyGetAngularVel(hull)[2] / SP_MAX(speed_mps, STANDING_MPS);
    outcome->pivot_m = pivot_m(&world->rigs[0].hulls[0]);
    outcome->uprightness = SP_MIN(outcome->uprightness, sp_frame_of(hull).up.z);
    outcome->scrapes = scrapes(&world->rigs[0]);
    return 0;
}

int sp_test_speed_up(sp_world *world, double from_mps, double speed_mps, double max_s,
                     sp_outcome *outcome, sp_error *err)
{
    sp_rig *rig = line_up(world, from_mps, outcome);
    rig->gear = speed_mps < 0 ? 0 : rig->gear;
    rig->controls.throttle = 1;
    int status = 0;
    sp_outcome last_gain = *outcome;
    while (status == 0 && outcome->speed_mps / speed_mps < 1 && outcome->time_s < max_s &&
           outcome->time_s < last_gain.time_s + PATIENCE_S) {
        status = step(world, outcome, err);
        if (outcome->fastest_mps > 1.002 * last_gain.fastest_mps) {
            last_gain = *outcome;
        }
    }
    return status;
}

int sp_test_brake(sp_world *world, double speed_mps, double max_s, sp_outcome *outcome,
                  sp_error *err)
{
    line_up(world, speed_mps, outcome)->controls.brake = 1;
    int status = 0;
    while (status == 0 && outcome->speed_mps > STANDING_MPS && outcome->time_s < max_s) {
        status = step(world, outcome, err);
    }
    return status;
}

int sp_test_swerve(sp_world *world, double speed_mps, double curvature, double max_s,
                   sp_outcome *outcome, sp_error *err)
{
    sp_rig *rig = line_up(world, speed_mps, outcome);
    rig->controls = sp_rig_controls_for(rig, speed_mps, curvature);
    rig->steer = rig->controls.steer;
    int status = 0;
    while (status == 0 && outcome->curvature < 0.8 * curvature && outcome->time_s < max_s) {
        status = step(world, outcome, err);
    }
    return status;
}

int sp_test_turn(sp_world *world, double speed_mps, double curvature, double time_s,
                 sp_outcome *outcome, sp_error *err)
{
    sp_rig *rig = line_up(world, speed_mps, outcome);
    int status = 0;
    while (status == 0 && outcome->time_s < time_s) {
        rig->controls = sp_rig_controls_for(rig, speed_mps, curvature);
        /* Half a second to full steer, however slow the vehicle's own steering is. */
        rig->steer = rig->controls.steer * SP_MIN(2 * outcome->time_s, 1);
        status = step(world, outcome, err);
    }
    return status;
}
