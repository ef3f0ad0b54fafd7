/* draws.h: successive draws from a random stream, as numbers, points and directions. */
#pragma once
#include "common/course.h"
#include "common/random.h"
#include "worker/sim/geometry.h"

typedef struct sp_draws {
    sp_stream stream;
    uint64_t taken;
} sp_draws;

static inline double sp_draw_between(sp_draws *draws, double least, double most)
{
    return least + (most - least) * sp_stream_uniform_at(draws->stream, draws->taken++);
}

static inline sp_point sp_draw_direction(sp_draws *draws)
{
    return sp_direction(sp_draw_between(draws, -SP_PI, SP_PI));
}

/* Anywhere in the course's area. */
static inline sp_point sp_draw_point(sp_draws *draws, const sp_course *course)
{
    double x = course->origin_m[0] + sp_draw_between(draws, 0, course->size_m[0]);
    double y = course->origin_m[1] + sp_draw_between(draws, 0, course->size_m[1]);
    return (sp_point){(float)x, (float)y};
}
