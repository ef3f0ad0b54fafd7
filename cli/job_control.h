/* job_control.h: what the commands that act on stored jobs have in common. */
#pragma once
#include "cli/remote.h"

/* For a command's help. */
#define SP_ABOUT_GROUPS "A NAME that ends in / stands for all jobs below it, such as a sweep's."

/* The options of a command that takes nothing but a job's name. */
extern const sp_option sp_job_control_options[];

/* What a command asks of a job. */
typedef struct sp_job_action {
    const char *method;
    const char *route;
    const char *removes; /* What it deletes, in words that go before the name; or NULL. */
    /* Of a group, it acts on the jobs in these states. The list is closed by a NULL. */
    const char *states[5];
    bool is_all_or_none; /* A job in another state stops it, instead of being left out. */
} sp_job_action;

/* Acts on the job or the group that the first argument names, and prints what came of it. */
int sp_job_control(const sp_options *options, const sp_job_action *action, sp_error *err);

/* Refuses a first argument that cannot be the name of a job. */
int sp_job_name_check(const sp_options *options, sp_error *err);

/* Gets the status of the job of this name. If there is none and the name ends in a slash, it gets
 * {"jobs": [...], "total": N} of the group: all the jobs whose names begin with it. */
int sp_jobs_named(sp_remote *remote, const char *name, json_t **answer, sp_error *err);

/* Prints a job's status as JSON, or else its state. If no lasting server is there to train a
 * running job, it says so on standard error. */
void sp_job_state_print(const sp_options *options, const json_t *status,
                        const sp_path *idle_folder);
