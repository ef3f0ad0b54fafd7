/* layout.c: turns a course's description into shapes, starts and waypoints. */
#include "worker/sim/layout.h"

#include <stdlib.h>

#include "common/memory.h"
#include "worker/sim/draws.h"

static sp_point point_of(const json_t *pair)
{
    return (sp_point){(float)json_number_value(json_array_get(pair, 0)),
                      (float)json_number_value(json_array_get(pair, 1))};
}

static sp_point point_at(const json_t *object, const char *key)
{
    return point_of(json_object_get(object, key));
}

static void add(sp_buffer *shapes, sp_shape shape)
{
    sp_buffer_add(shapes, &shape, sizeof shape);
}

static void add_posts(sp_buffer *shapes, const sp_posts *posts)
{
    for (int column = 0; column < posts->count[0]; column++) {
        for (int row = 0; row < posts->count[1]; row++) {
            sp_point at = {(float)(posts->first_m[0] + column * posts->spacing_m[0]),
                           (float)(posts->first_m[1] + row * posts->spacing_m[1])};
            add(shapes,
                (sp_shape){
                    at, {1, 0}, (float)posts->size_m[0] / 2, (float)posts->size_m[1] / 2, 0});
        }
    }
}

static void scatter_discs(sp_buffer *shapes, const sp_course *course, sp_area area)
{
    const sp_scatter *scatter = &course->scatter;
    sp_draws draws = sp_layout_draws(course->seed, SP_DRAW_DISCS);
    for (int i = 0; i < scatter->discs; i++) {
        sp_point at = sp_draw_point(&draws, area);
        double radius_m = sp_draw_between(&draws, scatter->radius_m[0], scatter->radius_m[1]);
        add(shapes, sp_disc(at, (float)radius_m));
    }
}

static void scatter_walls(sp_buffer *shapes, const sp_course *course, sp_area area)
{
    const double *length_m = course->scatter.wall_length_m;
    sp_draws draws = sp_layout_draws(course->seed, SP_DRAW_WALLS);
    for (int i = 0; i < course->scatter.walls; i++) {
        sp_shape wall = {.half_width = (float)course->scatter.wall_thickness_m / 2};
        wall.at = sp_draw_point(&draws, area);
        wall.axis = sp_draw_direction(&draws);
        wall.half_length = (float)sp_draw_between(&draws, length_m[0], length_m[1]) / 2;
        add(shapes, wall);
    }
}

static void add_discs_and_boxes(sp_buffer *shapes, const sp_course *course)
{
    size_t i;
    const json_t *item;
    json_array_foreach (course->discs, i, item) {
        add(shapes, sp_disc(point_at(item, "at_m"), (float)sp_json_number_at(item, "radius_m")));
    }
    json_array_foreach (course->boxes, i, item) {
        sp_point size = point_at(item, "size_m");
        sp_point axis = sp_direction(json_number_value(json_object_get(item, "heading_rad")));
        add(shapes, (sp_shape){point_at(item, "at_m"), axis, size.x / 2, size.y / 2, 0});
    }
}

/* Each stretch goes on for half the thickness, which fills the corners. */
static void add_wall(sp_buffer *shapes, const json_t *wall)
{
    const json_t *points = json_object_get(wall, "through_m");
    float half_m = (float)sp_json_number_at(wall, "thickness_m") / 2;
    for (size_t i = 1; i < json_array_size(points); i++) {
        sp_point from = point_of(json_array_get(points, i - 1));
        sp_point to = point_of(json_array_get(points, i));
        sp_point span = sp_minus(to, from);
        add(shapes, (sp_shape){sp_along(from, span, 0.5F), sp_direction(sp_atan2(span.y, span.x)),
                               sp_distance(from, to) / 2 + half_m, half_m, 0});
    }
}

static void lay_shapes(sp_layout *layout, const sp_course *course)
{
    sp_buffer shapes = {0};
    sp_buffer_extend(&shapes, 0);
    add_posts(&shapes, &course->posts);
    layout->post_count = shapes.size / sizeof(sp_shape);
    scatter_discs(&shapes, course, layout->area);
    add_discs_and_boxes(&shapes, course);
    layout->jittered_count = course->jitter.obstacles_m > 0 ? shapes.size / sizeof(sp_shape) : 0;
    scatter_walls(&shapes, course, layout->area);
    for (size_t i = 0; i < json_array_size(course->walls); i++) {
        add_wall(&shapes, json_array_get(course->walls, i));
    }
    if (course->map.rows != NULL) {
        sp_map_add_boxes(&course->map, &shapes);
    }
    layout->shapes = (sp_shape *)shapes.data;
    layout->shape_count = shapes.size / sizeof(sp_shape);
}

static uint32_t copy_points(sp_point *to, const json_t *points)
{
    for (size_t i = 0; i < json_array_size(points); i++) {
        to[i] = point_of(json_array_get(points, i));
    }
    return (uint32_t)json_array_size(points);
}

static sp_start start_of(const json_t *item, const char *key)
{
    const json_t *heading = json_object_get(item, "heading_rad");
    return (sp_start){point_at(item, key), json_is_number(heading), json_number_value(heading),
                      NULL, 0};
}

static void lay_starts(sp_layout *layout, const sp_course *course)
{
    size_t i;
    const json_t *item;
    size_t points = json_array_size(course->waypoints);
    json_array_foreach (course->routes, i, item) {
        points += json_array_size(json_object_get(item, "waypoints_m"));
    }
    size_t starts = json_array_size(course->starts) + json_array_size(course->routes);
    layout->starts = sp_alloc(starts, sizeof *layout->starts);
    layout->waypoints = sp_alloc(points, sizeof *layout->waypoints);
    layout->waypoint_count = copy_points(layout->waypoints, course->waypoints);
    json_array_foreach (course->starts, i, item) {
        sp_start *start = &layout->starts[layout->start_count++];
        *start = start_of(item, "at_m");
        start->waypoints = layout->waypoints;
        start->waypoint_count = layout->waypoint_count;
    }
    sp_point *next = layout->waypoints;
    json_array_foreach (course->routes, i, item) {
        sp_start *route = &layout->starts[layout->start_count++];
        *route = start_of(item, "start_m");
        route->waypoints = next;
        route->waypoint_count = copy_points(next, json_object_get(item, "waypoints_m"));
        if (!route->has_heading) {
            route->has_heading = true;
            route->heading_rad = sp_atan2(next->y - route->at.y, next->x - route->at.x);
        }
        next += route->waypoint_count;
    }
}

static sp_area area_of(const sp_course *course)
{
    if (course->size_m[0] == 0) {
        sp_shape extent = sp_map_extent(&course->map);
        return sp_shape_bounds(&extent);
    }
    return (sp_area){{(float)course->origin_m[0], (float)course->origin_m[1]},
                     {(float)course->size_m[0], (float)course->size_m[1]}};
}

int sp_layout_init(sp_layout *layout, const sp_course *course, sp_error *err)
{
    *layout = (sp_layout){.course = course, .area = area_of(course)};
    lay_shapes(layout, course);
    if (layout->shape_count > SP_MAX_SHAPES) {
        return sp_fail(err, SP_EINPUT,
                       "it comes to %zu discs and boxes, and the limit is %d; a map can be made "
                       "coarser, or cleaned of specks",
                       layout->shape_count, SP_MAX_SHAPES);
    }
    lay_starts(layout, course);
    layout->terrain = sp_terrain_make(course, layout->area);
    return 0;
}

void sp_layout_free(sp_layout *layout)
{
    free(layout->terrain.z_m);
    free(layout->waypoints);
    free(layout->starts);
    free(layout->shapes);
}

bool sp_layout_holds(const sp_layout *layout, sp_point at)
{
    if (layout->course->size_m[0] == 0) {
        sp_shape extent = sp_map_extent(&layout->course->map);
        sp_shape point = sp_disc(at, 0);
        return sp_gap_between(&extent, &point).width <= 0;
    }
    sp_point offset = sp_minus(at, layout->area.corner);
    return offset.x >= 0 && offset.x <= layout->area.size.x && offset.y >= 0 &&
           offset.y <= layout->area.size.y;
}

sp_stream sp_layout_jitter(uint64_t run_seed)
{
    return sp_layout_draws(run_seed, SP_DRAW_JITTER).stream;
}

sp_shape sp_layout_envelope(const sp_layout *layout, uint32_t number)
{
    sp_shape shape = layout->shapes[number];
    if (number < layout->jittered_count) {
        float grown_m =
            (float)layout->course->jitter.obstacles_m * (fabsf(shape.axis.x) + fabsf(shape.axis.y));
        shape.half_length += grown_m;
        shape.half_width += grown_m;
    }
    return shape;
}
