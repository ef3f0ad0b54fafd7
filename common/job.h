/* job.h: a job file, read and checked. docs/job-file.md is the reference for its fields. */
#pragma once
#include "common/controller.h"
#include "common/course.h"
#include "common/search_settings.h"
#include "common/vehicle.h"

enum {
    SP_MAX_COURSES = 16, /* To train on, and as many again to validate on. */
    SP_MAX_NAME = 100,   /* Bytes in the name of a job, a simulator or a worker. */
    SP_MAX_INJECTIONS = 1000,
    SP_MAX_JOB_BYTES = 1 << 20 /* Of a job's JSON, with its vehicle, course and controller. */
};

typedef enum sp_physics {
    SP_PHYSICS_ODE,
    SP_PHYSICS_KINEMATIC, /* For a mechanical vehicle, its twin. */
    SP_PHYSICS_EXTERNAL,
    SP_PHYSICS_COUNT
} sp_physics;

extern const char *const sp_physics_names[SP_PHYSICS_COUNT];

typedef enum sp_measure {
    SP_MEASURE_MADE_GOOD, /* Progress towards waypoints, and each encounter's deepest intrusion. */
    SP_MEASURE_PRINTED,   /* The paper's: mean speed, and intrusion averaged over time. */
    SP_MEASURES
} sp_measure;

typedef struct sp_fitness_settings {
    sp_measure measure;
    double crash_weight;
    double speed_weight;
} sp_fitness_settings;

/* A limit that the job does not give is infinite, and so is never reached. */
typedef struct sp_stop {
    double generations;
    double runs;
    double fitness; /* Reached from above, so -INFINITY when not given. */
    double seconds;
} sp_stop;

/* A rule base that a person put into the search. It drives in the round after `after_round`. */
typedef struct sp_injection {
    int64_t after_round;
    sp_chromosome chromosome;
} sp_injection;

/* A length that is 0 follows from the vehicle and the course. */
typedef struct sp_planner_settings {
    bool is_on;
    double cell_m;
    double lookahead_m;
    double berth_m; /* Kept from obstacles where there is room. */
    double slope_weight;
} sp_planner_settings;

typedef struct sp_job {
    json_t *spec;     /* Owned: the job with every default filled in, as it is stored and sent. */
    const char *name; /* This and the other pointers are borrowed from `spec`. */
    uint64_t seed;
    sp_physics physics;
    sp_vehicle vehicle;
    sp_course course;      /* The first. All have its run_s, top speed, vehicles and is_race. */
    sp_course *courses;    /* Owned: those to train on, and then those to validate on. */
    size_t course_count;   /* To train on. */
    size_t held_out_count; /* To validate on; 0 for the same ones. */
    sp_planner_settings planner;
    sp_controller controller;
    sp_chromosome start; /* The first parent, and the baseline. */
    sp_fitness_settings fitness;
    sp_search_settings search;
    sp_stop stop;
    sp_injection *injections; /* Owned. */
    size_t injection_count;
    double report_every_s; /* 0 stores every leg. */
    const char *simulator; /* With `params`, for external physics; otherwise NULL. */
    json_t *params;
} sp_job;

/* Reads a job whose paths have been resolved. `given` is left as it is. */
int sp_job_read(const json_t *given, sp_job **job, sp_error *err);

/* Reads a job that is submitted again: a field that `given` omits keeps its stored value. Any
 * change but a larger `stop` is refused with SP_ECONFLICT, naming the field. */
int sp_job_amend(const sp_job *stored, const json_t *given, sp_job **job, sp_error *err);

/* Given two specs, words the first field in which the stored job has kept a value that the
 * submitted one, read by itself, lacks. *out must be empty, and stays so if there is none. */
void sp_job_describe_kept(json_t *stored, const json_t *submitted, sp_buffer *out);

void sp_job_free(sp_job *job);

/* The index in job->courses of the one that a run drives. A series of runs takes them in turn. */
size_t sp_job_course_of(const sp_job *job, uint64_t seed);

/* Why a kinematic twin cannot stand in for ODE in this job's search, or NULL if it may. */
const char *sp_twin_unfit(const sp_job *job);

/* For sp_job_read: the courses and the planner. */
int sp_job_read_courses(sp_job *job, sp_fields *fields);
