/* course.c: reads and checks a course's description. */
#include "common/course.h"

#include "common/builtin.h"

int sp_course_read(sp_course *course, sp_fields *job, const char *key)
{
    sp_fields fields = sp_builtin_open(job, key, "course", "arena");
    course->seed = (uint64_t)sp_field_whole(&fields, "seed", 1, 0, SP_JSON_MAX_WHOLE);
    course->top_speed_kmh = sp_field_number(&fields, "top_speed_kmh", 30, 1, 300);
    course->run_s = sp_field_number(&fields, "run_s", 60, 1, 86400);
    return sp_fields_close(&fields);
}
