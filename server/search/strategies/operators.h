/* operators.h: the crossover and mutation of Gerdelan and O'Sullivan (2010). */
#pragma once
#include "server/search/planner.h"

/* Takes each rule from one of the parents, all equally likely, and notes which in donors[rule]. */
sp_chromosome sp_crossover(const sp_member *parents, size_t count, sp_stream stream,
                           uint32_t donors[SP_MAX_RULES]);

/* With chance `rate`, moves each rule by a whole number from -mutation_levels to mutation_levels,
 * but not out of its table's levels. A locked rule is given its level in the start. */
void sp_mutate(const sp_job *job, sp_chromosome *rules, double rate, sp_stream stream);

/* Adds search.population children of the best search.parents. Unless they are to share
 * terms.seed, each gets a seed of its own. */
void sp_breed_children(sp_planner *planner, sp_terms terms, double mutation_rate, bool share_seed);
