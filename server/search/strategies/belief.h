/* belief.h: what each level of each rule of one table is believed to add to the fitness.
 *
 * It is a Gaussian process. Before any evidence, a rule's costs are taken to vary smoothly with
 * the level, and to be like those of the rules in its row and column. So one run teaches something
 * about levels and rules that it did not try. Costs are in standard deviations of a run's luck, and
 * only their differences within a rule have a meaning. */
#pragma once
#include "common/job.h"
#include "common/random.h"
#include "server/search/levels.h"

#define SP_MAX_CELLS (SP_TABLE_RULES * SP_MAX_LEVELS)

/* A cell is one level of one rule: rule * level_count + level. */
typedef struct sp_belief {
    int level_count;
    int cell_count;
    double costs[SP_MAX_CELLS];
    double root[SP_MAX_CELLS][SP_MAX_CELLS]; /* The Cholesky factor of their precision. */
} sp_belief;

/* One for each of the job's tables. The caller frees the array. */
sp_belief *sp_beliefs_fit(const sp_job *job, const sp_evidence *evidence);

/* Fills errors[cell_count] with one way in which the costs might be wrong. */
void sp_belief_draw_errors(const sp_belief *belief, sp_stream stream, double *errors);

/* Nearly normal, with mean 0 and variance 1. libm's functions differ between versions. */
double sp_bell_at(sp_stream stream, uint64_t index);
