/* search_settings.h: the "search" and "validation" parts of a job. See docs/search.md. */
#pragma once
#include "common/controller.h"

enum {
    SP_MAX_POPULATION = 20000,
    SP_MAX_ROUND_RUNS = 1000000,     /* Of all the individuals that drive at one time. */
    SP_MAX_GENERATION_RUNS = 900000, /* The rest of a round is kept for probes and injections. */
    SP_AUTO = -1,                    /* A setting that follows its strategy's schedule. */
};

typedef enum sp_strategy {
    SP_STRATEGY_SURROGATE,
    SP_STRATEGY_ODDS,
    SP_STRATEGY_PAPER,
    SP_STRATEGY_WIDE,
    SP_STRATEGY_TWEAK,
    SP_STRATEGIES
} sp_strategy;

/* These draw each generation from what they have learnt, and screen on the twin unless told not to.
 */
static inline bool sp_strategy_draws(sp_strategy strategy)
{
    return strategy == SP_STRATEGY_SURROGATE || strategy == SP_STRATEGY_ODDS;
}

typedef struct sp_search_settings {
    sp_strategy strategy;
    int population; /* For `tweak`, the most that it can be. */
    int parents;
    int runs;             /* Of each individual, or SP_AUTO. */
    double mutation_rate; /* Or SP_AUTO. */
    int mutation_levels;
    bool locked[SP_MAX_RULES]; /* Rules that keep their level in the start. */
    bool adapt;                /* The world may change, so no score is kept for long. */
    bool twin;                 /* Search on the kinematic twin of an ODE vehicle. */
    int ode_runs;              /* With a twin: for refining and picking. */
    int validation_runs;
} sp_search_settings;

struct sp_job;

/* Reads into job->search. The job's physics, vehicle and controller have been read. */
int sp_search_settings_read(struct sp_job *job, sp_fields *job_fields);
