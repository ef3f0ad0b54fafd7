/* series.h: a job's held-out runs, driven in this process. */
#pragma once
#include "common/fitness.h"
#include "os/options.h"

/* For a command's table of options. */
/* clang-format off */
#define SP_OPTIONS_SERIES                                                                          \
    {"runs", "N", "runs to drive (default: the job's validation.runs)"},                           \
    {"seed", "S", "draw the runs from this seed (default: the job's)"},                            \
    {"exec", "CMD", "the outside simulator of a job with external physics"},                       \
    {"run-timeout-s", "S", "silence after which it counts as hung (default 60)"}
/* clang-format on */

/* Everything is borrowed. */
typedef struct sp_series {
    const sp_job *job;
    long runs;
    long seed;
    const char *command;
    double run_timeout_s;
} sp_series;

int sp_series_read(sp_series *series, const sp_options *options, const sp_job *job, long min_runs,
                   sp_error *err);

int sp_series_score(const sp_series *series, const sp_chromosome *rules, sp_score *score,
                    sp_error *err);

/* Two rule bases, A and B, compared run by run. */
typedef struct sp_duel {
    sp_score scores[2];
    sp_score difference; /* Its fitness is B's less A's; it has no mileage. */
    int64_t wins[2];     /* Runs in which each did better. */
} sp_duel;

int sp_series_compare(const sp_series *series, const sp_chromosome rules[2], sp_duel *duel,
                      sp_error *err);
