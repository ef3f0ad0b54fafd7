/* job_control.h: what the commands that act on one stored job have in common. */
#pragma once
#include "cli/remote.h"

/* The options of a command that takes nothing but a job's name. */
extern const sp_option sp_job_control_options[];

/* Posts to a route of the job that the first argument names, and prints its state. */
int sp_job_control(const sp_options *options, const char *route, sp_error *err);

/* Asks for that job, or for the part of it that `what` words, to be deleted. */
int sp_job_remove(const sp_options *options, const char *method, const char *route,
                  const char *what, sp_error *err);

/* Refuses a first argument that cannot be the name of a job. */
int sp_job_name_check(const sp_options *options, sp_error *err);

/* Prints a job's status as JSON, or else its state. If no lasting server is there to train a
 * running job, it says so on standard error. */
void sp_job_state_print(const sp_options *options, const json_t *status,
                        const sp_path *idle_folder);
