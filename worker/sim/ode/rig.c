/* rig.c: builds a vehicle in ODE, and places, checks, saves and restores it.
 *
 * Wheels hang on hinge2 joints without stops, since stops make ODE call libm. */
#include "worker/sim/ode/rig.h"

#include <string.h>

#include "common/memory.h"

#define RIGID_ERP 0.8
#define RIGID_CFM 1e-9

typedef struct saved_rig {
    double steer;
    int64_t gear;
} saved_rig;

static const sp_frame origin = {.forward = {1, 0, 0}, .left = {0, 1, 0}, .up = {0, 0, 1}};

static void set_suspension(dJointID mount, const sp_wheel *wheel)
{
    /* Equations 11.11 and 11.12 of the thesis. */
    double spring = SP_SUBSTEP_S * wheel->spring_n_per_m;
    double both = spring + wheel->damping_ns_per_m;
    dJointSetHinge2Param(mount, dParamSuspensionERP, spring > 0 ? spring / both : RIGID_ERP);
    dJointSetHinge2Param(mount, dParamSuspensionCFM, spring > 0 ? 1 / both : RIGID_CFM);
}

static sp_rig_wheel make_wheel(dWorldID world, dBodyID hull, const sp_wheel *wheel,
                               double steering_nm)
{
    sp_rig_wheel made = {.body = dBodyCreate(world),
                         .geom = dCreateSphere(NULL, wheel->radius_m),
                         .mount = dJointCreateHinge2(world, NULL)};
    dMass mass;
    dMassSetSphereTotal(&mass, wheel->mass_kg, wheel->radius_m);
    dBodySetMass(made.body, &mass);
    dBodySetGyroscopicMode(made.body, false); /* A sphere feels none. */
    dGeomSetBody(made.geom, made.body);

    sp_frame frame = sp_frame_of(hull);
    sp_vector at = sp_frame_point(&frame, wheel->at_m);
    dBodySetPosition(made.body, at.x, at.y, at.z);
    dJointAttach(made.mount, hull, made.body);
    dJointSetHinge2Anchor(made.mount, at.x, at.y, at.z);
    dJointSetHinge2Axes(made.mount, (const dVector3){0, 0, 1}, (const dVector3){0, 1, 0});
    /* A motor without a limit is an equation, which is cheaper to solve than an inequality. */
    dJointSetHinge2Param(made.mount, dParamFMax, wheel->steer != 0 ? steering_nm : dInfinity);
    set_suspension(made.mount, wheel);
    return made;
}

static void make_hull(sp_hull *hull, dWorldID world, const sp_chassis *chassis, sp_vector at,
                      double steering_nm)
{
    const double *size = chassis->size_m;
    const double *filled = chassis->mass_size_m;
    hull->chassis = chassis;
    hull->body = dBodyCreate(world);
    hull->geom = dCreateBox(NULL, size[0], size[1], size[2]);
    dMass mass;
    dMassSetBoxTotal(&mass, chassis->mass_kg, filled[0], filled[1], filled[2]);
    dBodySetMass(hull->body, &mass);
    dBodySetPosition(hull->body, at.x, at.y, at.z);
    dGeomSetBody(hull->geom, hull->body);
    for (int i = 0; i < chassis->wheel_count; i++) {
        hull->wheels[i] = make_wheel(world, hull->body, &chassis->wheels[i], steering_nm);
    }
}

/* Where a trailer is when it stands in line behind the hull that tows it. */
static sp_frame in_tow(sp_frame towing, const sp_chassis *trailer)
{
    const double *coupling = trailer->coupling_m;
    towing.at = sp_frame_point(&towing, trailer->hitch_m);
    towing.at = sp_frame_point(&towing, (const double[]){-coupling[0], -coupling[1], -coupling[2]});
    return towing;
}

static void couple(dWorldID world, const sp_hull *towing, const sp_hull *trailer)
{
    sp_frame frame = sp_frame_of(towing->body);
    sp_vector hitch = sp_frame_point(&frame, trailer->chassis->hitch_m);
    dJointID joint = dJointCreateUniversal(world, NULL);
    dJointAttach(joint, towing->body, trailer->body);
    dJointSetUniversalAnchor(joint, hitch.x, hitch.y, hitch.z);
    dJointSetUniversalAxis2(joint, 0, 1, 0);
    dJointSetUniversalAxis1(joint, 0, 0, 1);
}

static bool are_on_one_side(const sp_chassis *chassis, int wheel, int other)
{
    return (chassis->wheels[wheel].at_m[1] > 0) == (chassis->wheels[other].at_m[1] > 0);
}

int sp_rig_track_lead(const sp_chassis *chassis, int wheel)
{
    for (int lead = 0; lead < wheel; lead++) {
        if (are_on_one_side(chassis, wheel, lead)) {
            return lead;
        }
    }
    return 0;
}

/* A track is a motor without limit between wheels; the steering is one between the tracks. */
static void lay_tracks(dWorldID world, sp_hull *hull, double steering_nm)
{
    for (int i = 1; i < hull->chassis->wheel_count; i++) {
        int lead = sp_rig_track_lead(hull->chassis, i);
        dJointID track = hull->wheels[i].track = dJointCreateAMotor(world, NULL);
        dJointAttach(track, hull->wheels[i].body, hull->wheels[lead].body);
        dJointSetAMotorNumAxes(track, 1);
        dJointSetAMotorAxis(track, 0, 1, 0, 1, 0); /* The first body's axle. */
        dJointSetAMotorParam(track, dParamFMax,
                             are_on_one_side(hull->chassis, i, lead) ? dInfinity : steering_nm);
    }
}

void sp_rig_init(sp_rig *rig, dWorldID world, const sp_vehicle *vehicle)
{
    *rig = (sp_rig){.vehicle = vehicle, .build = sp_build_of(vehicle)};
    sp_frame frame = origin;
    for (int i = 0; i < vehicle->chassis_count; i++) {
        const sp_chassis *chassis = &vehicle->chassis[i];
        frame = i > 0 ? in_tow(frame, chassis) : frame;
        make_hull(&rig->hulls[i], world, chassis, frame.at, vehicle->steering.torque_nm);
        if (i > 0) {
            couple(world, &rig->hulls[i - 1], &rig->hulls[i]);
        }
    }
    if (vehicle->steering.skids) {
        lay_tracks(world, &rig->hulls[0], vehicle->steering.torque_nm);
    }
}

void sp_rig_free(sp_rig *rig)
{
    for (const sp_hull *hull = rig->hulls; hull < rig->hulls + rig->vehicle->chassis_count;
         hull++) {
        dGeomDestroy(hull->geom);
        for (int i = 0; i < hull->chassis->wheel_count; i++) {
            dGeomDestroy(hull->wheels[i].geom);
        }
    }
}

/* How far the hull's middle is above the ground when its springs bear no load. */
static double unloaded_height_m(const sp_chassis *chassis)
{
    double height_m = chassis->size_m[2] / 2;
    for (int i = 0; i < chassis->wheel_count; i++) {
        height_m = SP_MAX(height_m, chassis->wheels[i].radius_m - chassis->wheels[i].at_m[2]);
    }
    return height_m;
}

static double sag_m(const sp_chassis *chassis)
{
    double spring_n_per_m = 0;
    for (int i = 0; i < chassis->wheel_count; i++) {
        if (chassis->wheels[i].spring_n_per_m == 0) {
            return 0;
        }
        spring_n_per_m += chassis->wheels[i].spring_n_per_m;
    }
    double clearance_m = unloaded_height_m(chassis) - chassis->size_m[2] / 2;
    return SP_MIN(chassis->mass_kg * SP_GRAVITY_MPS2 / spring_n_per_m, clearance_m);
}

static void place_hull(const sp_hull *hull, const sp_frame *frame, double sunk_m, double speed_mps)
{
    sp_vector velocity = sp_vector_times(frame->forward, speed_mps);
    sp_body_place(hull->body, frame);
    dBodySetLinearVel(hull->body, velocity.x, velocity.y, velocity.z);
    for (int i = 0; i < hull->chassis->wheel_count; i++) {
        const sp_wheel *wheel = &hull->chassis->wheels[i];
        sp_frame hub = *frame;
        hub.at = sp_vector_along(sp_frame_point(frame, wheel->at_m), frame->up, sunk_m);
        sp_vector spin = sp_vector_times(frame->left, speed_mps / wheel->radius_m);
        sp_body_place(hull->wheels[i].body, &hub);
        dBodySetLinearVel(hull->wheels[i].body, velocity.x, velocity.y, velocity.z);
        dBodySetAngularVel(hull->wheels[i].body, spin.x, spin.y, spin.z);
    }
}

void sp_rig_place(sp_rig *rig, const sp_frame *ground, double speed_mps)
{
    const sp_vehicle *vehicle = rig->vehicle;
    double sunk_m = sag_m(&vehicle->chassis[0]);
    sp_frame frame = *ground;
    frame.at = sp_vector_along(frame.at, frame.up, unloaded_height_m(vehicle->chassis) - sunk_m);
    for (int i = 0; i < vehicle->chassis_count; i++) {
        frame = i > 0 ? in_tow(frame, &vehicle->chassis[i]) : frame;
        place_hull(&rig->hulls[i], &frame, sunk_m, speed_mps);
    }
    rig->controls = (sp_controls){0};
    rig->steer = 0;
    rig->gear = vehicle->drivetrain.first_gear;
}

/* Body 0 of a hull is the hull itself, and the wheels follow. */
static dBodyID body_of(const sp_hull *hull, int body)
{
    return body == 0 ? hull->body : hull->wheels[body - 1].body;
}

void sp_rig_renormalise(const sp_rig *rig)
{
    for (const sp_hull *hull = rig->hulls; hull < rig->hulls + rig->vehicle->chassis_count;
         hull++) {
        for (int i = 0; i <= hull->chassis->wheel_count; i++) {
            sp_body_renormalise(body_of(hull, i));
        }
    }
}

static bool hull_is_sound(const sp_hull *hull)
{
    for (int i = 0; i <= hull->chassis->wheel_count; i++) {
        sp_body_state state = sp_body_save(body_of(hull, i));
        if (!sp_body_state_is_sane(&state)) {
            return false;
        }
    }
    sp_frame frame = sp_frame_of(hull->body);
    for (int i = 0; i < hull->chassis->wheel_count; i++) {
        const sp_wheel *wheel = &hull->chassis->wheels[i];
        sp_frame hub = sp_frame_of(hull->wheels[i].body);
        sp_vector strayed = sp_vector_along(hub.at, sp_frame_point(&frame, wheel->at_m), -1);
        double allowed_m = 1 + 4 * wheel->radius_m;
        if (sp_vector_dot(strayed, strayed) > allowed_m * allowed_m ||
            fabs(sp_vector_dot(hub.left, frame.up)) > 0.99) {
            return false;
        }
    }
    return true;
}

static bool is_coupled(const sp_hull *towing, const sp_hull *trailer)
{
    sp_frame front = sp_frame_of(towing->body);
    sp_frame back = sp_frame_of(trailer->body);
    sp_vector apart = sp_vector_along(sp_frame_point(&front, trailer->chassis->hitch_m),
                                      sp_frame_point(&back, trailer->chassis->coupling_m), -1);
    return sp_vector_dot(apart, apart) < 4 && fabs(sp_vector_dot(front.up, back.left)) < 0.99;
}

bool sp_rig_is_sound(const sp_rig *rig)
{
    for (int i = 0; i < rig->vehicle->chassis_count; i++) {
        if (!hull_is_sound(&rig->hulls[i]) ||
            (i > 0 && !is_coupled(&rig->hulls[i - 1], &rig->hulls[i]))) {
            return false;
        }
    }
    return true;
}

size_t sp_rig_saved_size(const sp_vehicle *vehicle)
{
    size_t size = sizeof(saved_rig);
    for (int i = 0; i < vehicle->chassis_count; i++) {
        size += (1 + (size_t)vehicle->chassis[i].wheel_count) * sizeof(sp_body_state);
    }
    return size;
}

void sp_rig_save(const sp_rig *rig, sp_buffer *out)
{
    sp_buffer_add(out, &(saved_rig){rig->steer, rig->gear}, sizeof(saved_rig));
    for (const sp_hull *hull = rig->hulls; hull < rig->hulls + rig->vehicle->chassis_count;
         hull++) {
        for (int i = 0; i <= hull->chassis->wheel_count; i++) {
            sp_body_state state = sp_body_save(body_of(hull, i));
            sp_buffer_add(out, &state, sizeof state);
        }
    }
}

bool sp_rig_load(sp_rig *rig, const char *bytes)
{
    saved_rig saved;
    memcpy(&saved, bytes, sizeof saved);
    bytes += sizeof saved;
    if (!(fabs(saved.steer) <= 1) || saved.gear < 0 ||
        saved.gear >= rig->vehicle->drivetrain.gear_count) {
        return false;
    }
    rig->steer = saved.steer;
    rig->gear = (int)saved.gear;
    for (const sp_hull *hull = rig->hulls; hull < rig->hulls + rig->vehicle->chassis_count;
         hull++) {
        for (int i = 0; i <= hull->chassis->wheel_count; i++, bytes += sizeof(sp_body_state)) {
            sp_body_state state;
            memcpy(&state, bytes, sizeof state);
            if (!sp_body_state_is_sane(&state)) {
                return false;
            }
            sp_body_restore(body_of(hull, i), &state);
        }
    }
    return sp_rig_is_sound(rig);
}
