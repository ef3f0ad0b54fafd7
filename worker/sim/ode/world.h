/* world.h: a course and the vehicles of one run, in ODE.
 *
 * Only one thread of a process may use ODE, as its worlds share a scheduler. */
#pragma once
#include "worker/sim/crowd.h"
#include "worker/sim/index.h"
#include "worker/sim/ode/rig.h"

#define SP_UNSTABLE                                                                                \
    "ODE cannot keep it stable; give it heavier wheels, more damping, or a weaker motor or "       \
    "anti-sway bars"

/* A post is a plain shape of the layout until something comes near it. From then on it is a body,
 * which sleeps once it has been still for a while. ODE's own sleep counters cannot be saved. */
typedef struct sp_post {
    dBodyID body;
    dGeomID geom;
    bool is_loose;
    uint32_t still_steps;
} sp_post;

typedef struct sp_world {
    sp_index *index; /* Borrowed. NULL for a bare plain. */
    const sp_heights *terrain;
    sp_stream jitter;
    dWorldID ode;
    dJointGroupID contacts;
    dGeomID plain;
    dHeightfieldDataID heights;
    dGeomID hills;         /* NULL on a flat course. */
    dGeomID pillar, block; /* Each stands in for one disc or box of the layout at a time. */
    int rig_count;
    sp_rig *rigs;
    uint32_t post_count;
    sp_post *posts;

    /* The broad phase's. */
    sp_buffer movers, pairs;
    sp_crowd crowd;
} sp_world;

sp_world *sp_world_new(const sp_vehicle *vehicle, int rig_count, sp_index *index);
void sp_world_free(sp_world *world);

/* Stands the posts up for a run. Each rig must then be placed, or the world loaded. */
void sp_world_reset(sp_world *world, sp_stream jitter);
void sp_world_place(sp_world *world, int rig, sp_point at, sp_point heading, double speed_mps);

/* One control step under the rigs' controls. False if something is no longer sound; the world must
 * then be reset before the next step. */
bool sp_world_step(sp_world *world);

/* Readies a world that has been driven to step on with the bits of one just loaded. */
void sp_world_renormalise(const sp_world *world);

void sp_world_save(const sp_world *world, sp_buffer *out);
bool sp_world_load(sp_world *world, const char *bytes, size_t size);

/* Whether a shape of the layout is a post that may have left its place. */
static inline bool sp_world_has_moved(const sp_world *world, uint32_t shape)
{
    return shape < world->post_count && world->posts[shape].is_loose;
}

/* posts.c */

typedef struct sp_saved_post {
    uint32_t number, still_steps;
    sp_body_state state;
} sp_saved_post;

void sp_posts_make(sp_world *world);
void sp_post_loosen(sp_world *world, uint32_t number);
void sp_post_wake(sp_post *post);
sp_shape sp_post_footprint(const sp_world *world, uint32_t number);

/* After a control step: counts how long each has been still, and lets it sleep. */
void sp_posts_settle(sp_world *world);

void sp_posts_save(const sp_world *world, sp_buffer *out);
bool sp_posts_load(sp_world *world, const char *bytes, size_t size);

/* ground.c */

void sp_ground_make(sp_world *world);
void sp_ground_free(sp_world *world);

/* The geom of the ground under a body. */
dGeomID sp_ground_under(const sp_world *world, dBodyID body);

/* False only if a box is clearly above the terrain, which is far cheaper to tell than a contact. */
bool sp_ground_may_touch(const sp_world *world, dBodyID body, const double size_m[3]);

/* A plane that lies on the ground at a point, and above it as far around as reach_m. */
sp_frame sp_ground_frame(const sp_world *world, sp_point at, sp_point heading, float reach_m);

/* collide.c */

/* A box that moves: a hull or a loose post. */
typedef struct sp_mover {
    dGeomID geom;
    const double *size_m;
    double friction;
    sp_post *post;  /* NULL for a hull. */
    sp_shape sweep; /* The ground that it can come to cover within this control step. */
} sp_mover;

/* The broad phase: finds what can touch within the coming control step. */
void sp_world_find_near(sp_world *world);

/* The narrow phase: makes the contacts for one substep, always in the same order. */
void sp_world_collide(sp_world *world);
