/* world.h: a course and the vehicles of one run, in ODE.
 *
 * Only one thread of a process may use ODE, as its worlds share a scheduler. */
#pragma once
#include "worker/sim/index.h"
#include "worker/sim/ode/rig.h"

#define SP_UNSTABLE                                                                                \
    "ODE cannot keep the vehicle stable; give it heavier wheels, more damping, or a weaker motor " \
    "or anti-sway bars"

/* A hull, and a shape of the layout that it may touch within this control step. */
typedef struct sp_near {
    const sp_hull *hull;
    uint32_t shape;
} sp_near;

typedef struct sp_world {
    sp_index *index; /* Borrowed. NULL for a bare plain. */
    dWorldID ode;
    dJointGroupID contacts;
    dGeomID ground;
    dGeomID pillar, block; /* Each stands in for one disc or box of the layout at a time. */
    int rig_count;
    sp_rig *rigs;
    sp_buffer near; /* Of sp_near. */
} sp_world;

sp_world *sp_world_new(const sp_vehicle *vehicle, int rig_count, sp_index *index);
void sp_world_free(sp_world *world);

void sp_world_place(sp_world *world, int rig, sp_point at, sp_point heading, double speed_mps);

/* One control step under the rigs' controls. False if a rig is no longer sound; it must then be
 * placed again before the next step. */
bool sp_world_step(sp_world *world);

/* Readies a world that has been driven, or placed, to step with the bits of one just loaded. */
void sp_world_renormalise(const sp_world *world);

void sp_world_save(const sp_world *world, sp_buffer *out);
bool sp_world_load(sp_world *world, const char *bytes, size_t size);

/* collide.c */

/* The broad phase: finds what can touch within the coming control step. */
void sp_world_find_near(sp_world *world);

/* The narrow phase: makes the contacts for one substep, always in the same order. */
void sp_world_collide(sp_world *world);
