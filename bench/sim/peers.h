/* peers.h: what the simulation is measured against. Each returns the CPU seconds that it took. */
#pragma once
#include <time.h>

#include "common/job.h"
#include "common/mileage.h"

static inline double sp_cpu_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* The job's kinematic vehicle, which must be a disc, in a plain scalar loop. */
double sp_plain_kinematic(const sp_job *job, const sp_chromosome *rules, size_t runs,
                          sp_mileage *totals);

/* The job's mechanical vehicle, with ODE used as its manual shows. */
double sp_plain_ode(const sp_job *job, const sp_chromosome *rules, size_t runs, sp_mileage *totals);

/* Evaluates all the tables at each of `count` points, and fills in the sum of their outputs. */
double sp_fuzzylite(const sp_controller *controller, const sp_chromosome *rules, size_t count,
                    const double (*points)[SP_SENSES], double *sums);
