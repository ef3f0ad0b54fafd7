/* generation.h: a round in which the strategy breeds, with the probes that ride along. */
#pragma once
#include "server/search/planner.h"

enum {
    SP_PROBE_INTERVAL = 12 /* The search drives this many runs for each that a probe does. */
};

/* The runs that each individual of the next generation is to drive. */
uint32_t sp_generation_runs_each(const sp_planner *planner);

/* Plans a generation of the search, with the rule bases that a person has injected. */
void sp_generation_plan(sp_planner *planner, const sp_chromosome *injected, size_t injected_count);

/* Plans a generation alone, as refining does. */
void sp_generation_breed(sp_planner *planner, uint32_t runs_each);

/* Lets the strategy learn, and publishes the probes. Returns the runs that count as the search's.
 */
int64_t sp_generation_learn(sp_planner *planner, sp_driven driven);

/* Adds an individual with the strategy's answer. */
void sp_generation_probe_answer(sp_planner *planner, sp_terms terms);
