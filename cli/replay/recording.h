/* recording.h: one run kept in memory, and the forms in which it is shown.
 *
 * A run that is long, or has many vehicles, is thinned evenly, so memory stays bounded. */
#pragma once
#include "worker/sim/trace.h"

/* Which run to drive. The job is borrowed. */
typedef struct sp_drive {
    const sp_job *job;
    sp_physics physics;
    sp_chromosome rules;
    uint64_t seed;
    const char *label; /* What a legend calls the rules. */
} sp_drive;

typedef struct sp_post_move {
    double time_s;
    sp_trace_post post;
} sp_post_move;

typedef struct sp_recording {
    sp_drive drive;
    sp_mileage totals;
    sp_error failure; /* If the run broke off; the frames until then are here. */

    sp_area area;
    double reach_m;
    double sight_m;
    double top_speed_kmh;
    sp_shape *shapes;
    size_t shape_count;
    size_t post_count;
    sp_heights terrain; /* Its heights are owned. */

    size_t vehicle_count;
    size_t frame_count;
    double *times_s;
    sp_trace_vehicle *vehicles; /* Frame after frame. */
    sp_post_move *moves;
    size_t move_count;
} sp_recording;

/* Fails only if the run cannot begin. Free the recording either way. */
int sp_record(const sp_drive *drive, sp_recording *recording, sp_error *err);
void sp_recording_free(sp_recording *recording);

static inline const sp_trace_vehicle *sp_recorded(const sp_recording *recording, size_t frame,
                                                  size_t vehicle)
{
    return &recording->vehicles[frame * recording->vehicle_count + vehicle];
}

/* The run's fitness, or NaN if it broke off. */
double sp_recording_fitness(const sp_recording *recording);

/* json.c: a Trace of docs/openapi.json, as a new reference. */
json_t *sp_recording_to_json(const sp_recording *run);

/* svg.c: the paths of runs on one seed, over their course. */
void sp_recordings_write_svg(const sp_recording *recordings, size_t count, sp_buffer *out);
