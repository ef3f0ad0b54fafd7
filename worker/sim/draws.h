/* draws.h: successive draws from a random stream, as numbers, points and directions. */
#pragma once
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

static inline sp_point sp_draw_point(sp_draws *draws, sp_area area)
{
    double x = area.corner.x + sp_draw_between(draws, 0, area.size.x);
    double y = area.corner.y + sp_draw_between(draws, 0, area.size.y);
    return (sp_point){(float)x, (float)y};
}

/* Up to so far from a point, along x and along y. */
static inline sp_point sp_draw_near(sp_draws *draws, sp_point at, double most_m)
{
    double x = at.x + sp_draw_between(draws, -most_m, most_m);
    double y = at.y + sp_draw_between(draws, -most_m, most_m);
    return (sp_point){(float)x, (float)y};
}

/* Each part of a layout has a stream of its own, so more of one leaves the others where they are.
 * The values are part of the model: add, and never renumber. */
typedef enum sp_layout_part {
    SP_DRAW_DISCS,
    SP_DRAW_WALLS,
    SP_DRAW_HILLS,
    SP_DRAW_CRATERS,
    SP_DRAW_JITTER,
} sp_layout_part;

static inline sp_draws sp_layout_draws(uint64_t seed, sp_layout_part part)
{
    return (sp_draws){sp_stream_branch(sp_stream_for(seed, SP_FOR_LAYOUT), part), 0};
}
