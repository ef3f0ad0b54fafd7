/* campaign.h: trains a sweep's jobs, a few at a time, and gathers their results. */
#pragma once
#include "cli/sweep/sweep.h"
#include "cli/train/training.h"

enum {
    SP_MAX_PARALLEL = 1024
};

/* The caller zeroes it, and fills in the first part: of the training, its server and its crew. */
typedef struct sp_campaign {
    sp_sweep *sweep; /* Borrowed. */
    long parallel;
    sp_training training;

    sp_trial *running[SP_MAX_PARALLEL];
    size_t running_count;
    size_t started;
    size_t finished;
    double told_s; /* When progress was last written as a line. */
} sp_campaign;

/* Returns when no job is left to run, or with an error; Ctrl-C is one. */
int sp_campaign_run(sp_campaign *campaign, sp_error *err);

/* Pauses the jobs that still run, and ends every process that was started. */
void sp_campaign_stop(sp_campaign *campaign);
