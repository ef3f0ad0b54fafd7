/* layout.h: a course laid out: what stands where, and where vehicles start and go. */
#pragma once
#include "common/random.h"
#include "worker/sim/terrain.h"

enum {
    SP_MAX_SHAPES = 50000
};

/* A start that the course lists, or a route. */
typedef struct sp_start {
    sp_point at;
    bool has_heading;
    double heading_rad;
    const sp_point *waypoints; /* A route's own; otherwise those of the course, or none. */
    uint32_t waypoint_count;
} sp_start;

typedef struct sp_layout {
    const sp_course *course; /* Borrowed. The arrays are owned. */
    sp_area area;
    sp_heights terrain;

    sp_shape *shapes;
    size_t shape_count;
    size_t post_count;     /* The posts come first, */
    size_t jittered_count; /* among the shapes that each run moves. */

    sp_start *starts;
    uint32_t start_count;
    sp_point *waypoints;
    uint32_t waypoint_count; /* 0 if they belong to routes. */
} sp_layout;

/* It must be freed even if this fails. */
int sp_layout_init(sp_layout *layout, const sp_course *course, sp_error *err);
void sp_layout_free(sp_layout *layout);

/* Whether a random start or waypoint may be here: in the area, and on the map if that is it. */
bool sp_layout_holds(const sp_layout *layout, sp_point at);

/* The stream by which a run moves the obstacles. */
sp_stream sp_layout_jitter(uint64_t run_seed);

/* A shape where it stands in one run. */
static inline sp_shape sp_layout_shape(const sp_layout *layout, sp_stream jitter, uint32_t number)
{
    sp_shape shape = layout->shapes[number];
    if (number < layout->jittered_count) {
        uint64_t bits = sp_stream_bits_at(jitter, number);
        sp_point shift = {(float)(int32_t)(bits >> 32), (float)(int32_t)(bits & UINT32_MAX)};
        shape.at = sp_along(shape.at, shift, (float)layout->course->jitter.obstacles_m * 0x1p-31F);
    }
    return shape;
}

/* A shape that holds this one, wherever a run puts it. */
sp_shape sp_layout_envelope(const sp_layout *layout, uint32_t number);

/* map.c */

/* The ground that a map covers. */
sp_shape sp_map_extent(const sp_map *map);

/* Appends boxes, as sp_shape, that cover the blocked cells. */
void sp_map_add_boxes(const sp_map *map, sp_buffer *shapes);
