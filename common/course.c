/* course.c: reads and checks a course's description. */
#include "common/course.h"

#include "common/builtin.h"

#define MAX_EXTENT_M 1e4 /* Single precision still tells millimetres apart here. */

static void read_pair(sp_fields *fields, const char *key, double pair[2], double first,
                      double second, double min, double max)
{
    pair[0] = first;
    pair[1] = second;
    if (sp_field(fields, key) == NULL && fields->object != NULL) {
        sp_json_set(fields->object, key, sp_json_pack("[f,f]", first, second));
    }
    sp_field_numbers(fields, key, pair, 2, min, max);
}

static void read_range(sp_fields *fields, const char *key, double range[2], double least,
                       double most)
{
    read_pair(fields, key, range, least, most, 0.01, MAX_EXTENT_M);
    if (range[0] > range[1]) {
        sp_field_fail(fields, key, "must give the least first, and then the most");
    }
}

static void read_scatter(sp_scatter *scatter, sp_fields fields)
{
    scatter->discs = (int)sp_field_whole(&fields, "discs", 0, 0, 10000);
    read_range(&fields, "radius_m", scatter->radius_m, 1, 5);
    scatter->walls = (int)sp_field_whole(&fields, "walls", 0, 0, 1000);
    read_range(&fields, "wall_length_m", scatter->wall_length_m, 30, 50);
    scatter->wall_thickness_m = sp_field_number(&fields, "wall_thickness_m", 1, 0.01, 100);
    sp_fields_close(&fields);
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
    *course = (sp_course){0};
    sp_fields fields = sp_builtin_open(job, key, "course", "arena");
    course->seed = (uint64_t)sp_field_whole(&fields, "seed", 1, 0, SP_JSON_MAX_WHOLE);
    read_pair(&fields, "origin_m", course->origin_m, 0, 0, -MAX_EXTENT_M, MAX_EXTENT_M);
    read_pair(&fields, "size_m", course->size_m, 400, 400, 1, MAX_EXTENT_M);
    read_scatter(&course->scatter, sp_field_object(&fields, "scatter"));
    read_range(&fields, "waypoint_spacing_m", course->waypoint_spacing_m, 60, 150);
    course->clearance_m = sp_field_number(&fields, "clearance_m", 3, 0, 100);
    read_rules_of_a_run(course, &fields);
    return sp_fields_close(&fields);
}
