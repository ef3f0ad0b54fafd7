/* job_courses.c: reads a job's courses, and the planner that finds a way through them. */
#include <stdio.h>

#include "common/job.h"
#include "common/memory.h"
#include "common/random.h"

/* A built-in name is replaced by its description, which takes a reader with a key for the item. */
static void read_item(sp_job *job, const sp_fields *fields, const char *key, size_t index)
{
    json_t *list = json_object_get(fields->object, key);
    char item[32];
    snprintf(item, sizeof item, "%s.%zu", key, index);
    sp_fields holder = *fields;
    holder.object = sp_json_pack("{s:O}", item, json_array_get(list, index));
    holder.known_count = 0;
    if (sp_field(&holder, item) == NULL) {
        sp_field_fail(&holder, item, "must be a course, not null");
    }
    sp_course *course = &job->courses[job->course_count + job->held_out_count];
    sp_course_read(course, &holder, item);
    json_array_set(list, index, json_object_get(holder.object, item));

    const sp_course *first = &job->courses[0];
    if (course->run_s != first->run_s || course->top_speed_kmh != first->top_speed_kmh ||
        course->vehicles != first->vehicles || course->is_race != first->is_race) {
        sp_field_fail(&holder, item,
                      "must have the same run_s, top_speed_kmh, vehicles and race as the job's "
                      "first course, so that their scores can be compared");
    }
    json_decref(holder.object);
}

static void read_courses(sp_job *job, sp_fields *fields)
{
    bool is_list = json_is_array(sp_field(fields, "course"));
    size_t count = is_list ? sp_field_list(fields, "course", 1, SP_MAX_COURSES) : 0;
    sp_fields validation = sp_field_object(fields, "validation");
    size_t held_out = sp_field_list(&validation, "courses", 0, SP_MAX_COURSES);
    job->courses = sp_alloc(1 + count + held_out, sizeof *job->courses);
    if (!is_list) {
        sp_course_read(&job->courses[job->course_count++], fields, "course");
    }
    for (; job->course_count < count; job->course_count++) {
        read_item(job, fields, "course", job->course_count);
    }
    for (; job->held_out_count < held_out; job->held_out_count++) {
        read_item(job, &validation, "courses", job->held_out_count);
    }
    job->course = job->courses[0];
}

static double read_optional(sp_fields *fields, const char *key, double min, double max)
{
    return sp_field(fields, key) != NULL ? sp_field_number(fields, key, SP_REQUIRED, min, max) : 0;
}

static void read_planner(sp_job *job, sp_fields *job_fields)
{
    const json_t *given = sp_field(job_fields, "planner");
    if (given == NULL || json_is_false(given)) {
        json_object_del(job_fields->object, "planner");
        return;
    }
    if (json_is_true(given)) {
        sp_json_set(job_fields->object, "planner", json_object());
    }
    sp_fields fields = sp_field_object(job_fields, "planner");
    if (job->physics == SP_PHYSICS_EXTERNAL) {
        sp_field_fail(&fields, NULL, "does not apply with \"physics\": \"external\"");
    }
    job->planner.is_on = true;
    job->planner.cell_m = read_optional(&fields, "cell_m", 0.01, 100);
    job->planner.lookahead_m = read_optional(&fields, "lookahead_m", 0.1, 1000);
    job->planner.berth_m = read_optional(&fields, "berth_m", 0.01, 100);
    job->planner.slope_weight = sp_field_number(&fields, "slope_weight", 10, 0, 1000);
    sp_fields_close(&fields);
}

int sp_job_read_courses(sp_job *job, sp_fields *fields)
{
    read_courses(job, fields);
    read_planner(job, fields);
    return sp_fields_status(fields);
}

size_t sp_job_course_of(const sp_job *job, uint64_t seed)
{
    if ((seed & SP_HELD_OUT) != 0 && job->held_out_count > 0) {
        return job->course_count + seed % job->held_out_count;
    }
    return seed % job->course_count;
}

const char *sp_twin_unfit(const sp_job *job)
{
    for (size_t i = 0; i < job->course_count; i++) {
        if (job->courses[i].posts.count[0] * job->courses[i].posts.count[1] > 0) {
            return "the course has posts to knock over, which the twin cannot move";
        }
    }
    return NULL;
}
