/* actuate.c: the forces that a vehicle makes for itself, and the driver who asks for them. */
#include "common/memory.h"
#include "worker/sim/ode/drivetrain.h"
#include "worker/sim/ode/rig.h"

#define SERVO_PER_S (0.8 / SP_SUBSTEP_S)
#define GRIP_USED 0.9 /* The driver steers no harder than this share of the grip. */

/* The wheels that the present gear drives, taken together. */
typedef struct driven {
    int count;
    double rad_s;
    double radius_m;
} driven;

static bool is_driven(const sp_rig *rig, int wheel)
{
    return (rig->vehicle->drivetrain.gears[rig->gear].wheels >> wheel & 1) != 0;
}

static double spin_rad_s(const sp_hull *hull, int wheel)
{
    dBodyID body = hull->wheels[wheel].body;
    sp_vector spin = sp_vector_along(sp_vector_of(dBodyGetAngularVel(body)),
                                     sp_vector_of(dBodyGetAngularVel(hull->body)), -1);
    return sp_vector_dot(spin, sp_frame_of(body).left);
}

static driven driven_wheels(const sp_rig *rig)
{
    const sp_hull *hull = &rig->hulls[0];
    driven sum = {0};
    for (int i = 0; i < hull->chassis->wheel_count; i++) {
        if (is_driven(rig, i)) {
            sum.count++;
            sum.rad_s += spin_rad_s(hull, i);
            sum.radius_m += hull->chassis->wheels[i].radius_m;
        }
    }
    return (driven){sum.count, sum.rad_s / sum.count, sum.radius_m / sum.count};
}

static void drive(sp_rig *rig)
{
    const sp_drivetrain *train = &rig->vehicle->drivetrain;
    const sp_hull *hull = &rig->hulls[0];
    driven wheels = driven_wheels(rig);
    double torque_nm =
        rig->controls.throttle * sp_drive_torque_nm(train, rig->gear, wheels.rad_s) / wheels.count;
    for (int i = 0; i < hull->chassis->wheel_count; i++) {
        if (is_driven(rig, i)) {
            sp_vector torque = sp_vector_times(sp_frame_of(hull->wheels[i].body).left, torque_nm);
            dBodyAddTorque(hull->wheels[i].body, torque.x, torque.y, torque.z);
            dBodyAddTorque(hull->body, -torque.x, -torque.y, -torque.z);
        }
    }
    rig->gear = sp_next_gear(train, rig->gear, wheels.rad_s);
    dBodyAddRelForce(hull->body, -sp_resistance_n(rig->vehicle, sp_rig_speed_mps(rig)), 0, 0);
}

/* Turns each wheel to its Ackermann angle, and holds those that do not steer straight. */
static void steer(const sp_rig *rig, const sp_hull *hull, const sp_frame *frame, double curvature)
{
    for (int i = 0; i < hull->chassis->wheel_count; i++) {
        const sp_wheel *wheel = &hull->chassis->wheels[i];
        sp_vector wanted = {1, 0, 0};
        if (wheel->steer != 0) {
            wanted =
                sp_vector_unit((sp_vector){1 - curvature * wheel->at_m[1],
                                           wheel->steer * rig->build.wheelbase_m * curvature, 0});
        }
        sp_vector axle = sp_frame_of(hull->wheels[i].body).left;
        double sine_past = -sp_vector_dot(axle, frame->forward) * wanted.x -
                           sp_vector_dot(axle, frame->left) * wanted.y;
        /* ODE counts the hull's turning against the wheel's. */
        dJointSetHinge2Param(hull->wheels[i].mount, dParamVel, sine_past * SERVO_PER_S);
    }
}

/* Gives each wheel the speed that its track needs, as against the wheel that leads it. */
static void skid(const sp_rig *rig, double curvature)
{
    const sp_hull *hull = &rig->hulls[0];
    const sp_wheel *wheels = hull->chassis->wheels;
    double speed_mps = 0;
    for (int i = 0; i < hull->chassis->wheel_count; i++) {
        speed_mps += spin_rad_s(hull, i) * wheels[i].radius_m / hull->chassis->wheel_count;
    }
    for (int i = 1; i < hull->chassis->wheel_count; i++) {
        const sp_wheel *lead = &wheels[sp_rig_track_lead(hull->chassis, i)];
        double own_rad_m = (1 - curvature * wheels[i].at_m[1]) / wheels[i].radius_m;
        double lead_rad_m = (1 - curvature * lead->at_m[1]) / lead->radius_m;
        dJointSetAMotorParam(hull->wheels[i].track, dParamVel,
                             speed_mps * (own_rad_m - lead_rad_m));
    }
}

/* A brake is a motor that wants to stand still: a plain force would reverse a stopped wheel. */
static void brake(const sp_hull *hull, double share)
{
    const sp_chassis *chassis = hull->chassis;
    double force_n = share * chassis->brake_force_n / chassis->wheel_count;
    for (int i = 0; i < chassis->wheel_count; i++) {
        dJointSetHinge2Param(hull->wheels[i].mount, dParamFMax2,
                             force_n * chassis->wheels[i].radius_m);
    }
}

static double travel_m(const sp_hull *hull, const sp_frame *frame, int wheel)
{
    sp_vector hub = sp_vector_of(dBodyGetPosition(hull->wheels[wheel].body));
    return sp_vector_dot(sp_vector_along(hub, frame->at, -1), frame->up) -
           hull->chassis->wheels[wheel].at_m[2];
}

static void resist_sway(const sp_hull *hull, const sp_frame *frame)
{
    const sp_chassis *chassis = hull->chassis;
    for (int i = 0; i < chassis->wheel_count; i++) {
        int opposite = chassis->wheels[i].opposite;
        if (opposite < 0) {
            continue;
        }
        double twist_m = travel_m(hull, frame, i) - travel_m(hull, frame, opposite);
        sp_vector lift = sp_vector_times(frame->up, twist_m * chassis->anti_sway_n_per_m);
        const dReal *hub = dBodyGetPosition(hull->wheels[i].body);
        dBodyAddForce(hull->wheels[i].body, -lift.x, -lift.y, -lift.z);
        dBodyAddForceAtPos(hull->body, lift.x, lift.y, lift.z, hub[0], hub[1], hub[2]);
    }
}

void sp_rig_actuate(sp_rig *rig)
{
    const sp_vehicle *vehicle = rig->vehicle;
    double swing = SP_SUBSTEP_S / vehicle->steering.full_steer_s;
    rig->steer = sp_clamp(rig->controls.steer, rig->steer - swing, rig->steer + swing);
    double curvature = sp_curvature_of_steer(vehicle, &rig->build, rig->steer);
    drive(rig);
    if (vehicle->steering.skids) {
        skid(rig, curvature);
    }
    for (const sp_hull *hull = rig->hulls; hull < rig->hulls + vehicle->chassis_count; hull++) {
        sp_frame frame = sp_frame_of(hull->body);
        steer(rig, hull, &frame, curvature);
        brake(hull, rig->controls.brake);
        resist_sway(hull, &frame);
    }
}

double sp_rig_sharpest(const sp_rig *rig, double speed_mps)
{
    return GRIP_USED * rig->build.grip_mps2 / (speed_mps * speed_mps + 1e-4);
}

double sp_rig_ease(const sp_rig *rig, double curvature)
{
    if (rig->build.jerk_mps3 == 0) {
        return curvature;
    }
    double speed_mps = sp_rig_speed_mps(rig);
    double now = sp_curvature_of_steer(rig->vehicle, &rig->build, rig->steer);
    double swing = rig->build.jerk_mps3 / SP_STEPS_PER_S / (speed_mps * speed_mps + 1e-4);
    return sp_clamp(curvature, now - swing, now + swing);
}

sp_controls sp_rig_controls_for(const sp_rig *rig, double speed_mps, double curvature)
{
    const sp_build *build = &rig->build;
    double now_mps = sp_rig_speed_mps(rig);
    double climb = sp_frame_of(rig->hulls[0].body).forward.z;
    double force_n = sp_resistance_n(rig->vehicle, now_mps) +
                     build->mass_kg * (SP_DRIVER_RESPONSE_PER_S * (speed_mps - now_mps) +
                                       SP_GRAVITY_MPS2 * climb);
    driven wheels = driven_wheels(rig);
    double pull_n =
        sp_drive_torque_nm(&rig->vehicle->drivetrain, rig->gear, wheels.rad_s) / wheels.radius_m;
    double sharpest = sp_rig_sharpest(rig, now_mps);
    return (sp_controls){
        .throttle = pull_n > 0 ? sp_clamp(force_n / pull_n, 0, 1) : 0,
        .brake = build->brake_force_n > 0 ? sp_clamp(-force_n / build->brake_force_n, 0, 1) : 0,
        .steer =
            sp_steer_of_curvature(rig->vehicle, build, sp_clamp(curvature, -sharpest, sharpest)),
    };
}
