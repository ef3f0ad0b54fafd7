/* rig.h: one vehicle, with its trailers, as bodies and joints of ODE. */
#pragma once
#include "common/buffer.h"
#include "worker/sim/ode/body.h"
#include "worker/sim/ode/handling.h"

/* Each is a share of the most there is. */
typedef struct sp_controls {
    double throttle;
    double brake;
    double steer; /* Where the steering is to go, from -1 to 1, positive to the left. */
} sp_controls;

typedef struct sp_rig_wheel {
    dBodyID body;
    dGeomID geom;
    dJointID mount;
    dJointID track; /* With skid steering, ties it to the wheel that sp_rig_track_lead names. */
} sp_rig_wheel;

typedef struct sp_hull {
    const sp_chassis *chassis;
    dBodyID body;
    dGeomID geom;
    sp_rig_wheel wheels[SP_MAX_WHEELS];
} sp_hull;

typedef struct sp_rig {
    const sp_vehicle *vehicle; /* Borrowed. */
    sp_build build;
    sp_hull hulls[1 + SP_MAX_TRAILERS];
    sp_controls controls;
    double steer; /* Where the steering is. */
    int gear;
} sp_rig;

/* The bodies and joints belong to the world; sp_rig_free frees the rest. */
void sp_rig_init(sp_rig *rig, dWorldID world, const sp_vehicle *vehicle);
void sp_rig_free(sp_rig *rig);

/* Stands it on the plane of `ground`, settled on its springs and rolling straight ahead. */
void sp_rig_place(sp_rig *rig, const sp_frame *ground, double speed_mps);

/* A side's first wheel leads the others of its track, and wheel 0 leads the other side's first. */
int sp_rig_track_lead(const sp_chassis *chassis, int wheel);

void sp_rig_renormalise(const sp_rig *rig);

/* Whether ODE can go on from here: no part has run away, or come off. */
bool sp_rig_is_sound(const sp_rig *rig);

/* The bytes are a struct's. Loading fails on a state that is not sound. */
size_t sp_rig_saved_size(const sp_vehicle *vehicle);
void sp_rig_save(const sp_rig *rig, sp_buffer *out);
bool sp_rig_load(sp_rig *rig, const char *bytes);

static inline sp_shape sp_hull_footprint(const sp_hull *hull)
{
    sp_frame frame = sp_frame_of(hull->body);
    return sp_footprint(&frame, hull->chassis->size_m);
}

/* Along the hull; negative in reverse. */
static inline double sp_rig_speed_mps(const sp_rig *rig)
{
    dBodyID hull = rig->hulls[0].body;
    return sp_vector_dot(sp_frame_of(hull).forward, sp_vector_of(dBodyGetLinearVel(hull)));
}

/* actuate.c */

/* Applies the controls, the anti-sway bars and the resistance for one substep. */
void sp_rig_actuate(sp_rig *rig);

/* The greatest curvature that the driver steers at a speed. */
double sp_rig_sharpest(const sp_rig *rig, double speed_mps);

/* As near to a curvature as the driver goes in one control step, so as not to rock it over. */
double sp_rig_ease(const sp_rig *rig, double curvature);

/* The driver: the controls that bring the vehicle to a speed and a curvature. */
#define SP_DRIVER_RESPONSE_PER_S 10

sp_controls sp_rig_controls_for(const sp_rig *rig, double speed_mps, double curvature);
