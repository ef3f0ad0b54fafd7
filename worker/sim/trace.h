/* trace.h: one run, step by step, for a viewer. Its totals have the bits of the untraced run.
 *
 * Lengths are in metres, and angles in radians, counter-clockwise from x as seen from above. All
 * that a callback is given is borrowed for the length of the call. */
#pragma once
#include "common/inference.h"
#include "worker/sim/sim.h"
#include "worker/sim/terrain.h"

typedef struct sp_trace_scene {
    const sp_course *course; /* Of a job's several, the one that this seed drives. */
    sp_area area;
    const sp_shape *shapes; /* Where they stand at the start of this run. */
    size_t shape_count;
    size_t post_count; /* The first so many shapes can be knocked over. */
    sp_heights terrain;
    int vehicle_count;
} sp_trace_scene;

typedef struct sp_trace_vehicle {
    sp_shape bodies[1 + SP_MAX_TRAILERS]; /* The vehicle's outline, and then its trailers'. */
    int body_count;
    double heading_rad;
    double ground_m; /* The height of the ground under it. */
    double tilt_rad; /* From upright. */
    double speed_mps;
    double curvature; /* That the steering is set to, in 1/m. */

    sp_point waypoint;
    sp_point target; /* What the controller steers for: the waypoint, or a planner's next point. */
    sp_point obstacle; /* The nearest point of what it senses, if senses.has_obstacle. */
    sp_senses senses;  /* Give these to sp_infer_table to see which rules fire. */
    sp_command command;

    bool in_encounter;
    uint32_t collisions; /* So far. */
    uint32_t arrivals;
} sp_trace_vehicle;

/* A post that has been disturbed, and the ground that it now covers. */
typedef struct sp_trace_post {
    size_t shape;
    sp_shape footprint;
} sp_trace_post;

typedef struct sp_trace_step {
    double time_s;
    const sp_trace_vehicle *vehicles;
    const sp_trace_post *posts;
    size_t post_count;
} sp_trace_step;

typedef struct sp_tracer {
    void *context;
    void (*scene)(void *context, const sp_trace_scene *scene); /* Once, before the steps. */
    /* At time 0, and after each control step. The command is the one that it drives on by. */
    void (*step)(void *context, const sp_trace_step *step);
} sp_tracer;

/* Drives one run under ODE or kinematic physics. Fails with SP_ESIMULATION if it cannot be driven
 * to its end; the steps until then have been given. */
int sp_sim_trace(const sp_job *job, sp_physics physics, const sp_chromosome *rules, uint64_t seed,
                 const sp_tracer *tracer, sp_mileage *totals, sp_error *err);
