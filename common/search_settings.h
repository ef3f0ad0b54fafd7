/* search_settings.h: the "search" and "validation" parts of a job. */
#pragma once
#include "common/fields.h"

enum {
    SP_MAX_POPULATION = 20000,
    SP_MAX_ROUND_RUNS = 1000000, /* Of all the individuals that drive at one time. */
};

typedef enum sp_strategy {
    SP_STRATEGY_PAPER,
    SP_STRATEGIES
} sp_strategy;

typedef struct sp_search_settings {
    sp_strategy strategy;
    int validation_runs;
} sp_search_settings;

struct sp_job;

/* Reads into job->search. The job's physics, vehicle and controller have been read. */
int sp_search_settings_read(struct sp_job *job, sp_fields *job_fields);
