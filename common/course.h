/* course.h: a course's settings: where vehicles drive, for how long, and what ends a run.
 *
 * docs/courses.md is the reference for the fields. Nothing here is allocated: the lists are
 * borrowed from the job, have been checked, and are NULL where the course has none. */
#pragma once
#include "common/fields.h"

enum {
    SP_MAX_VEHICLES = 1000,
    SP_MAX_MAP_SIDE = 16384,   /* Cells. */
    SP_MAX_HEIGHTS_SIDE = 257, /* Samples. */
};

#define SP_MAX_EXTENT_M 1e4 /* Single precision still tells millimetres apart here. */

/* Obstacles that are strewn over the area. A pair is the least and the most. */
typedef struct sp_scatter {
    int discs;
    double radius_m[2];
    int walls;
    double wall_length_m[2];
    double wall_thickness_m;
} sp_scatter;

/* A lattice of upright boxes that ODE can knock over. A pair is along x and along y. */
typedef struct sp_posts {
    int count[2];
    double first_m[2];
    double spacing_m[2];
    double size_m[3];
    double mass_kg;
} sp_posts;

/* A grid of free and blocked cells. */
typedef struct sp_map {
    const json_t *rows; /* The one of greatest y first; see sp_map_next_run. */
    int columns;
    double cell_m;
    double origin_m[2]; /* The corner where the last row begins. */
    double heading_rad;
} sp_map;

typedef struct sp_relief {
    int hills;
    int craters;
    double radius_m[2];
    double height_m[2];
    const json_t *samples; /* Rows over the area, that of greatest y first; 4 hex digits each. */
    int columns;
    double range_m; /* The height of a sample of ffff. */
} sp_relief;

/* How far each run moves things from where they are written, either way along x and y. */
typedef struct sp_jitter {
    double obstacles_m;
    double start_m;
    double heading_rad;
    double waypoints_m;
} sp_jitter;

typedef struct sp_course {
    const char *name;
    uint64_t seed; /* Of the layout. */
    double top_speed_kmh;
    double run_s;
    int vehicles;
    bool is_race; /* A run ends at its last waypoint, and scores its time plus the way left. */

    double origin_m[2]; /* The area's corner of least x and y. */
    double size_m[2];   /* 0 if the area is that of the map. */
    sp_scatter scatter;
    sp_posts posts;
    sp_map map;
    sp_relief terrain;
    const json_t *discs, *boxes, *walls;
    const json_t *starts, *waypoints, *routes;
    sp_jitter jitter;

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

/* A map's row is runs of cells: '.' for free and '#' for blocked, each after an optional count.
 * Returns the length of the next run and moves past it, or 0 at the end or at a fault. */
int sp_map_next_run(const char **row, bool *is_blocked);
