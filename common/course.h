/* course.h: a course's settings: where vehicles drive, for how long, and what ends a run.
 *
 * docs/courses.md is the reference for the fields. Nothing here is allocated. */
#pragma once
#include "common/fields.h"

/* Obstacles that are strewn over the area. A pair is the least and the most. */
typedef struct sp_scatter {
    int discs;
    double radius_m[2];
    int walls;
    double wall_length_m[2];
    double wall_thickness_m;
} sp_scatter;

typedef struct sp_course {
    uint64_t seed; /* Of the layout. */
    double top_speed_kmh;
    double run_s;

    double origin_m[2]; /* The area's corner of least x and y. */
    double size_m[2];
    sp_scatter scatter;

    double waypoint_spacing_m[2];
    double clearance_m; /* Kept free around a vehicle at a random start or waypoint. */
    double reach_m;     /* A waypoint is reached from this far. */
    double sight_m;     /* Obstacles are sensed up to this gap. */
    double margin_m;    /* A smaller gap is an encounter. */

    double stuck_m; /* A run ends when the vehicle stays within this for stuck_s. */
    double stuck_s;
    double roll_rad; /* It also ends when the vehicle tilts further than this. */
    double leg_m;
    double leg_s;
} sp_course;

/* Reads member `key` of a job: a built-in name, or a description. */
int sp_course_read(sp_course *course, sp_fields *job, const char *key);
