/* job_file.h: a job file and a command's --set options, made into a job that is complete in itself.
 *
 * docs/job-file.md is the reference. */
#pragma once
#include "common/job.h"
#include "os/options.h"

/* For a command's table of options. */
#define SP_OPTION_SET                                                                              \
    {                                                                                              \
        "set", "KEY=VALUE", "change a field of the job, as in stop.runs=500; may be repeated"      \
    }

typedef struct sp_job_file {
    json_t *given; /* Owned. With no path left in it, and no default: what a server is sent. */
    sp_job *job;   /* Owned. The same, checked and with its defaults. */
} sp_job_file;

/* "-" is the standard input. An error names the file and the place, and leaves nothing to free. */
int sp_job_file_load(const char *path, const sp_options *options, sp_job_file *file, sp_error *err);
void sp_job_file_free(sp_job_file *file);

/* The same for a job that has been read from `path` already. `changes` is NULL, or an object from
 * dotted paths to values that stand in for what was written. */
int sp_job_file_complete(const char *path, const json_t *written, json_t *changes,
                         const sp_options *options, sp_job_file *file, sp_error *err);

/* Says on standard error what is too large for the job's course, and returns true if anything is.
 * A stored job has the same among its notes. */
bool sp_job_tell_scale(const sp_job *job);

/* Refuses an --exec that the job has no use for, and the lack of one that `is_needed`. */
int sp_job_check_exec(const sp_job *job, const char *command, bool is_needed, sp_error *err);
