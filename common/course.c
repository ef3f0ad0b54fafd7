/* course.c: reads and checks a course's description. */
#include "common/course.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/builtin.h"
#include "common/memory.h"

#define MAX_ITEMS 10000
#define MAX_POSTS 2000
#define MAX_TURN_RAD 7

static void read_pair(sp_fields *fields, const char *key, double pair[2], const double fallback[2],
                      double min, double max)
{
    if (sp_field(fields, key) == NULL && fields->object != NULL) {
        sp_json_set(fields->object, key, sp_json_pack("[f,f]", fallback[0], fallback[1]));
    }
    sp_field_numbers(fields, key, pair, 2, min, max);
}

static void read_range(sp_fields *fields, const char *key, double range[2], double least,
                       double most)
{
    read_pair(fields, key, range, (const double[]){least, most}, 0.01, SP_MAX_EXTENT_M);
    if (range[0] > range[1]) {
        sp_field_fail(fields, key, "must give the least first, and then the most");
    }
}

static void check_point(sp_fields *fields, const char *key)
{
    double point[2];
    sp_field_numbers(fields, key, point, 2, -SP_MAX_EXTENT_M, SP_MAX_EXTENT_M);
}

static const json_t *read_points(sp_fields *fields, const char *key, size_t min_count)
{
    size_t count = sp_field_list(fields, key, min_count, MAX_ITEMS);
    for (size_t i = 0; i < count; i++) {
        char item[64];
        snprintf(item, sizeof item, "%s.%zu", key, i);
        json_t *holder = sp_json_pack("{s:O}", item, json_array_get(sp_field(fields, key), i));
        sp_fields reader = *fields;
        reader.object = holder;
        reader.known_count = 0;
        check_point(&reader, item);
        json_decref(holder);
    }
    return count > 0 ? sp_field(fields, key) : NULL;
}

static const json_t *read_list(sp_fields *fields, const char *key, void (*check)(sp_fields *item))
{
    size_t count = sp_field_list(fields, key, 0, MAX_ITEMS);
    for (size_t i = 0; i < count; i++) {
        sp_fields item = sp_field_item(fields, key, i);
        check(&item);
        sp_fields_close(&item);
    }
    return count > 0 ? sp_field(fields, key) : NULL;
}

static void check_heading(sp_fields *fields)
{
    if (sp_field(fields, "heading_rad") != NULL) {
        sp_field_number(fields, "heading_rad", SP_REQUIRED, -MAX_TURN_RAD, MAX_TURN_RAD);
    }
}

static void check_disc(sp_fields *disc)
{
    check_point(disc, "at_m");
    sp_field_number(disc, "radius_m", SP_REQUIRED, 0.01, SP_MAX_EXTENT_M);
}

static void check_box(sp_fields *box)
{
    double size_m[2];
    check_point(box, "at_m");
    sp_field_numbers(box, "size_m", size_m, 2, 0.01, SP_MAX_EXTENT_M);
    check_heading(box);
}

static void check_wall(sp_fields *wall)
{
    read_points(wall, "through_m", 2);
    sp_field_number(wall, "thickness_m", 1, 0.01, 100);
}

static void check_start(sp_fields *start)
{
    check_point(start, "at_m");
    check_heading(start);
}

static void check_route(sp_fields *route)
{
    check_point(route, "start_m");
    check_heading(route);
    read_points(route, "waypoints_m", 1);
}

static void read_scatter(sp_scatter *scatter, sp_fields fields)
{
    scatter->discs = (int)sp_field_whole(&fields, "discs", 0, 0, MAX_ITEMS);
    read_range(&fields, "radius_m", scatter->radius_m, 1, 5);
    scatter->walls = (int)sp_field_whole(&fields, "walls", 0, 0, 1000);
    read_range(&fields, "wall_length_m", scatter->wall_length_m, 30, 50);
    scatter->wall_thickness_m = sp_field_number(&fields, "wall_thickness_m", 1, 0.01, 100);
    sp_fields_close(&fields);
}

static void read_posts(sp_posts *posts, sp_fields fields)
{
    posts->count[0] = (int)sp_field_whole(&fields, "columns", SP_REQUIRED, 0, MAX_POSTS);
    posts->count[1] = (int)sp_field_whole(&fields, "rows", SP_REQUIRED, 0, MAX_POSTS);
    if (posts->count[0] * posts->count[1] > MAX_POSTS) {
        sp_field_fail(&fields, NULL, "there can be at most %d", MAX_POSTS);
    }
    sp_field_numbers(&fields, "first_m", posts->first_m, 2, -SP_MAX_EXTENT_M, SP_MAX_EXTENT_M);
    sp_field_numbers(&fields, "spacing_m", posts->spacing_m, 2, 0.01, 100);
    sp_field_numbers(&fields, "size_m", posts->size_m, 3, 0.01, 100);
    posts->mass_kg = sp_field_number(&fields, "mass_kg", SP_REQUIRED, 0.01, 1e7);
    sp_fields_close(&fields);
}

int sp_map_next_run(const char **row, bool *is_blocked)
{
    const char *at = *row;
    int count = 0;
    for (; *at >= '0' && *at <= '9' && count <= SP_MAX_MAP_SIDE; at++) {
        count = 10 * count + (*at - '0');
    }
    count = at == *row ? 1 : count;
    if ((*at != '.' && *at != '#') || count == 0) {
        return 0;
    }
    *is_blocked = *at == '#';
    *row = at + 1;
    return count;
}

/* Each of these gives the columns in a row, or -1 if it is not well formed. */
static int count_cells(const char *row)
{
    int cells = 0;
    bool is_blocked;
    for (int run; cells <= SP_MAX_MAP_SIDE && (run = sp_map_next_run(&row, &is_blocked)) > 0;) {
        cells += run;
    }
    return *row == '\0' && cells > 0 && cells <= SP_MAX_MAP_SIDE ? cells : -1;
}

static int count_samples(const char *row)
{
    size_t digits = strspn(row, "0123456789abcdef");
    size_t samples = digits / 4;
    bool fits = row[digits] == '\0' && digits % 4 == 0 && samples >= 2;
    return fits && samples <= SP_MAX_HEIGHTS_SIDE ? (int)samples : -1;
}

/* Returns the columns, of which every row must have as many. */
static int read_rows(sp_fields *fields, const char *key, size_t rows, int (*count)(const char *row),
                     const char *form)
{
    int columns = 0;
    for (size_t i = 0; i < rows; i++) {
        const char *row = json_string_value(json_array_get(sp_field(fields, key), i));
        int found = row != NULL ? count(row) : -1;
        if (found < 0) {
            sp_field_fail(fields, key, "row %zu must be text of %s", i, form);
        } else if (i > 0 && found != columns) {
            sp_field_fail(fields, key, "row %zu has %d columns, and those before it have %d", i,
                          found, columns);
        }
        columns = found;
    }
    return SP_MAX(columns, 0);
}

static void read_map(sp_map *map, sp_fields fields)
{
    size_t rows = sp_field_list(&fields, "rows", 1, SP_MAX_MAP_SIDE);
    map->rows = sp_field(&fields, "rows");
    map->columns = read_rows(&fields, "rows", rows, count_cells,
                             "'.' for a free cell and '#' for a blocked one, as in \"..#\" or "
                             "\"2.#\", for up to 16384 cells");
    map->cell_m = sp_field_number(&fields, "cell_m", SP_REQUIRED, 0.005, 100);
    if (map->cell_m * SP_MAX((double)rows, map->columns) > SP_MAX_EXTENT_M) {
        sp_field_fail(&fields, "cell_m", "makes the map more than %g m across", SP_MAX_EXTENT_M);
    }
    read_pair(&fields, "origin_m", map->origin_m, (const double[]){0, 0}, -SP_MAX_EXTENT_M,
              SP_MAX_EXTENT_M);
    map->heading_rad = sp_field_number(&fields, "heading_rad", 0, -MAX_TURN_RAD, MAX_TURN_RAD);
    sp_fields_close(&fields);
}

static void read_terrain(sp_relief *terrain, sp_fields fields)
{
    terrain->hills = (int)sp_field_whole(&fields, "hills", 0, 0, 1000);
    terrain->craters = (int)sp_field_whole(&fields, "craters", 0, 0, 1000);
    read_range(&fields, "radius_m", terrain->radius_m, 30, 60);
    read_range(&fields, "height_m", terrain->height_m, 2, 5);
    if (sp_field(&fields, "samples") != NULL || sp_field(&fields, "range_m") != NULL) {
        size_t rows = sp_field_list(&fields, "samples", 2, SP_MAX_HEIGHTS_SIDE);
        terrain->samples = sp_field(&fields, "samples");
        terrain->columns = read_rows(&fields, "samples", rows, count_samples,
                                     "2 to 257 samples, each of four small hex digits");
        terrain->range_m = sp_field_number(&fields, "range_m", SP_REQUIRED, 0, 1000);
    }
    sp_fields_close(&fields);
}

/* On a map, random places are drawn from the map unless the course names an area. */
static void read_area(sp_course *course, sp_fields *fields)
{
    bool has_area = sp_field(fields, "origin_m") != NULL || sp_field(fields, "size_m") != NULL;
    if (has_area || course->map.rows == NULL) {
        read_pair(fields, "origin_m", course->origin_m, (const double[]){0, 0}, -SP_MAX_EXTENT_M,
                  SP_MAX_EXTENT_M);
        read_pair(fields, "size_m", course->size_m, (const double[]){400, 400}, 1, SP_MAX_EXTENT_M);
    }
}

static void read_ground(sp_course *course, sp_fields *fields)
{
    if (sp_field(fields, "map") != NULL) {
        read_map(&course->map, sp_field_object(fields, "map"));
    }
    read_area(course, fields);
    if (sp_field(fields, "terrain") != NULL) {
        read_terrain(&course->terrain, sp_field_object(fields, "terrain"));
    }
    if (sp_field(fields, "scatter") != NULL) {
        read_scatter(&course->scatter, sp_field_object(fields, "scatter"));
    }
    if (sp_field(fields, "posts") != NULL) {
        read_posts(&course->posts, sp_field_object(fields, "posts"));
    }
    course->discs = read_list(fields, "discs", check_disc);
    course->boxes = read_list(fields, "boxes", check_box);
    course->walls = read_list(fields, "walls", check_wall);
}

static void read_jitter(sp_course *course, sp_fields fields)
{
    sp_jitter *jitter = &course->jitter;
    jitter->obstacles_m = sp_field_number(&fields, "obstacles_m", 0, 0, 100);
    jitter->start_m = sp_field_number(&fields, "start_m", 0, 0, 1000);
    jitter->heading_rad = sp_field_number(&fields, "heading_rad", 0, 0, MAX_TURN_RAD);
    jitter->waypoints_m = sp_field_number(&fields, "waypoints_m", 0, 0, 1000);
    const sp_posts *posts = &course->posts;
    for (int axis = 0; axis < 2; axis++) {
        if (posts->count[axis] > 1 &&
            posts->size_m[axis] + 2 * jitter->obstacles_m > posts->spacing_m[axis]) {
            sp_field_fail(&fields, "obstacles_m",
                          "posts %g m thick and %g m apart would overlap when moved by %g m",
                          posts->size_m[axis], posts->spacing_m[axis], jitter->obstacles_m);
        }
    }
    sp_fields_close(&fields);
}

static void read_journeys(sp_course *course, sp_fields *fields)
{
    course->is_race = sp_field_flag(fields, "race", false);
    course->starts = read_list(fields, "starts", check_start);
    course->waypoints = read_points(fields, "waypoints_m", 0);
    course->routes = read_list(fields, "routes", check_route);
    if (course->routes != NULL && (course->starts != NULL || course->waypoints != NULL)) {
        sp_field_fail(fields, "routes", "give either these, or \"starts\" and \"waypoints_m\"");
    }
    if (json_array_size(course->waypoints) == 1 && !course->is_race) {
        sp_field_fail(fields, "waypoints_m", "needs two or more, unless \"race\" is true");
    }
    read_range(fields, "waypoint_spacing_m", course->waypoint_spacing_m, 60, 150);
    course->clearance_m = sp_field_number(fields, "clearance_m", 3, 0, 100);
}

static void read_traffic(sp_course *course, sp_fields *fields)
{
    course->vehicles = (int)sp_field_whole(fields, "vehicles", 1, 1, SP_MAX_VEHICLES);
    size_t starts = json_array_size(course->starts) + json_array_size(course->routes);
    if (course->vehicles > 1 && course->is_race) {
        sp_field_fail(fields, "vehicles", "must be 1 in a race");
    } else if (starts > 0 && starts < (size_t)course->vehicles) {
        sp_field_fail(fields, "vehicles", "each needs a start of its own, and the course has %zu",
                      starts);
    } else if (course->vehicles * course->run_s > 1e7) {
        sp_field_fail(fields, "vehicles", "times run_s can be at most 10,000,000");
    }
}

static void read_rules_of_a_run(sp_course *course, sp_fields *fields)
{
    course->top_speed_kmh = sp_field_number(fields, "top_speed_kmh", 30, 0.1, 300);
    course->run_s = sp_field_number(fields, "run_s", 60, 0.1, 86400);
    course->reach_m = sp_field_number(fields, "reach_m", 6, 0.01, 1000);
    course->sight_m = sp_field_number(fields, "sight_m", 28.28, 0.1, 1000);
    course->margin_m = sp_field_number(fields, "margin_m", 1, 0.01, 100);
    if (course->margin_m > course->sight_m) {
        sp_field_fail(fields, "margin_m", "cannot be more than sight_m, %g", course->sight_m);
    }
    course->stuck_m = sp_field_number(fields, "stuck_m", 0.5, 0, 1000);
    course->stuck_s = sp_field_number(fields, "stuck_s", 12, 0.1, 86400);
    course->roll_rad = sp_field_number(fields, "roll_rad", 1.775, 0.1, 3.14);
    course->leg_m = sp_field_number(fields, "leg_m", 25, 0.1, 10000);
    course->leg_s = sp_field_number(fields, "leg_s", 5, 0.1, 5);
}

int sp_course_read(sp_course *course, sp_fields *job, const char *key)
{
    sp_fields fields = sp_builtin_open(job, key, "course", "arena");
    *course = (sp_course){.name = sp_json_text_at(fields.object, "name")};
    course->seed = (uint64_t)sp_field_whole(&fields, "seed", 1, 0, SP_JSON_MAX_WHOLE);
    read_ground(course, &fields);
    read_journeys(course, &fields);
    read_jitter(course, sp_field_object(&fields, "jitter"));
    read_rules_of_a_run(course, &fields);
    read_traffic(course, &fields);
    return sp_fields_close(&fields);
}
