/* recording.c: keeps what a tracer is told. */
#include "cli/replay/recording.h"

#include <stdlib.h>
#include <string.h>

#include "common/fitness.h"
#include "common/memory.h"

#define POST_MOVE_M 0.05F /* Less than this cannot be seen. */

enum {
    MAX_POSES = 20000, /* Frames times vehicles: one vehicle for 11 minutes, unthinned. */
    MIN_FRAMES = 32,
    MAX_MOVES = 20000,
    MAX_TERRAIN_SIDE = 257,
};

typedef struct recorder {
    sp_recording *made;
    size_t max_frames;
    uint64_t steps;
    uint64_t stride;
    bool last_is_spare; /* It is off the stride, and stays only if the run ends there. */
    sp_shape *posts;    /* Where each was last recorded. */
} recorder;

static sp_heights thin_terrain(const sp_heights *full)
{
    if (full->columns == 0) {
        return *full;
    }
    int stride = (SP_MAX(full->columns, full->rows) - 2) / (MAX_TERRAIN_SIDE - 1) + 1;
    sp_heights thin = {.columns = (full->columns - 1) / stride + 1,
                       .rows = (full->rows - 1) / stride + 1,
                       .corner = full->corner,
                       .cell_m = {full->cell_m.x * (float)stride, full->cell_m.y * (float)stride}};
    float *z_m = sp_alloc((size_t)thin.columns * (size_t)thin.rows, sizeof *z_m);
    thin.z_m = z_m;
    for (int row = 0; row < full->rows; row += stride) {
        for (int column = 0; column < full->columns; column += stride) {
            *z_m++ = full->z_m[row * full->columns + column];
        }
    }
    return thin;
}

static sp_shape *copy_shapes(const sp_shape *shapes, size_t count)
{
    sp_shape *copy = sp_alloc(count, sizeof *copy);
    for (size_t i = 0; i < count; i++) {
        copy[i] = shapes[i];
    }
    return copy;
}

static void on_scene(void *context, const sp_trace_scene *scene)
{
    recorder *self = context;
    sp_recording *made = self->made;
    made->area = scene->area;
    made->reach_m = scene->course->reach_m;
    made->sight_m = scene->course->sight_m;
    made->top_speed_kmh = scene->course->top_speed_kmh;
    made->shapes = copy_shapes(scene->shapes, scene->shape_count);
    made->shape_count = scene->shape_count;
    made->post_count = scene->post_count;
    made->terrain = thin_terrain(&scene->terrain);
    made->vehicle_count = (size_t)scene->vehicle_count;

    self->posts = copy_shapes(scene->shapes, scene->post_count);
    self->max_frames = 2 * (SP_MAX(MAX_POSES / made->vehicle_count, MIN_FRAMES) / 2);
    made->times_s = sp_alloc(self->max_frames, sizeof *made->times_s);
    made->vehicles = sp_alloc(self->max_frames * made->vehicle_count, sizeof *made->vehicles);
    made->moves = sp_alloc(scene->post_count > 0 ? MAX_MOVES : 0, sizeof *made->moves);
}

static void put_frame(sp_recording *made, size_t frame, double time_s,
                      const sp_trace_vehicle *vehicles)
{
    made->times_s[frame] = time_s;
    memmove(&made->vehicles[frame * made->vehicle_count], vehicles,
            made->vehicle_count * sizeof *vehicles);
}

static void halve(recorder *self)
{
    sp_recording *made = self->made;
    made->frame_count /= 2;
    for (size_t frame = 0; frame < made->frame_count; frame++) {
        put_frame(made, frame, made->times_s[2 * frame], sp_recorded(made, 2 * frame, 0));
    }
    self->stride *= 2;
}

static void note_posts(recorder *self, const sp_trace_step *step)
{
    sp_recording *made = self->made;
    for (size_t i = 0; i < step->post_count && made->move_count < MAX_MOVES; i++) {
        const sp_trace_post *post = &step->posts[i];
        sp_shape *last = &self->posts[post->shape];
        if (sp_distance(last->at, post->footprint.at) > POST_MOVE_M) {
            *last = post->footprint;
            made->moves[made->move_count++] = (sp_post_move){step->time_s, *post};
        }
    }
}

static void on_step(void *context, const sp_trace_step *step)
{
    recorder *self = context;
    sp_recording *made = self->made;
    made->frame_count -= self->last_is_spare;
    if (made->frame_count == self->max_frames) {
        halve(self);
    }
    put_frame(made, made->frame_count++, step->time_s, step->vehicles);
    self->last_is_spare = self->steps++ % self->stride != 0;
    note_posts(self, step);
}

int sp_record(const sp_drive *drive, sp_recording *recording, sp_error *err)
{
    *recording = (sp_recording){.drive = *drive};
    recorder self = {.made = recording, .stride = 1};
    int status = sp_sim_trace(drive->job, drive->physics, &drive->rules, drive->seed,
                              &(sp_tracer){&self, on_scene, on_step}, &recording->totals, err);
    free(self.posts);
    if (status < 0 && recording->frame_count > 0) {
        recording->failure = *err;
        recording->totals = (sp_mileage){.ending = SP_FAILED};
        return 0;
    }
    return status;
}

void sp_recording_free(sp_recording *recording)
{
    free(recording->shapes);
    free(recording->terrain.z_m);
    free(recording->times_s);
    free(recording->vehicles);
    free(recording->moves);
    *recording = (sp_recording){0};
}

double sp_recording_fitness(const sp_recording *recording)
{
    return recording->failure.code != 0 ? NAN
                                        : sp_run_fitness(recording->drive.job, &recording->totals);
}
