/* course.h: a course's settings: where vehicles drive, for how long, and what ends a run. */
#pragma once
#include "common/fields.h"

typedef struct sp_course {
    uint64_t seed; /* Of the layout. */
    double top_speed_kmh;
    double run_s;
} sp_course;

/* Reads member `key` of a job: a built-in name, or a description. */
int sp_course_read(sp_course *course, sp_fields *job, const char *key);
