/* sweep.h: a sweep file, laid out as jobs, and what they have come to. See docs/sweeps.md. */
#pragma once
#include "cli/job_file.h"

enum {
    SP_MAX_SWEEP_FIELDS = 8,
    SP_MAX_SWEEP_VARIANTS = 256,
    SP_MAX_SWEEP_JOBS = 10000,
    SP_MAX_LABEL = 200,
};

/* A job after one of its generations. What is unknown is NaN. */
typedef struct sp_milestone {
    int64_t generation;
    int64_t runs;
    double best; /* The best so far, scored on fresh seeds. */
    double pool_best;
    double pool_mean;
} sp_milestone;

/* One job: a variant on one seed. */
typedef struct sp_trial {
    const struct sp_variant *variant;
    char name[SP_MAX_NAME + 1];
    int64_t seed;
    json_t *status;      /* Owned. NULL until it has been handed to the server. */
    sp_milestone *curve; /* Owned. Empty unless it has finished. */
    size_t curve_length;
} sp_trial;

/* The job with one value from each list. */
typedef struct sp_variant {
    json_t *values; /* Owned: from each field's dotted path to its value, in the file's order. */
    char labels[SP_MAX_SWEEP_FIELDS][SP_MAX_LABEL + 1]; /* Those values as plain text. */
    sp_job *job;                                        /* Owned. It has the first seed. */
    sp_trial *trials;                                   /* One for each seed. */
} sp_variant;

typedef struct sp_sweep {
    json_t *file; /* Owned. The name and the fields are borrowed from it. */
    const char *name;
    const char *fields[SP_MAX_SWEEP_FIELDS];
    size_t field_count;
    size_t seeds;
    sp_variant *variants; /* Owned. The last field changes fastest. */
    size_t variant_count;
    sp_trial *trials; /* Owned: variant after variant. */
    size_t trial_count;
} sp_sweep;

/* Checks every variant. An error names the file and the place. Free it afterwards in any case. */
int sp_sweep_load(const char *path, const sp_options *options, sp_sweep *sweep, sp_error *err);
void sp_sweep_free(sp_sweep *sweep);

bool sp_trial_is(const sp_trial *trial, const char *state);
