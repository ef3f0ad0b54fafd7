/* strategy.h: what sets one way of searching apart from another. */
#pragma once
#include "server/search/planner.h"

typedef struct sp_breeder {
    /* Readies a new state, whose one parent is the start. May be NULL. */
    void (*begin)(const sp_job *job, sp_state *state);

    /* How many runs each individual of the next generation drives. */
    int64_t (*runs)(const sp_job *job, const sp_state *state);

    /* Adds the next generation to the plan: search.population individuals, and search.parents
     * more at most. terms.seed is fresh, for those that are to share their routes. */
    void (*breed)(sp_planner *planner, sp_terms terms);

    /* Takes in a generation's members, given in the order of their ids, with any that were
     * injected. At least one has a fitness. The list is the strategy's to reorder or keep. */
    void (*learn)(const sp_job *job, sp_state *state, sp_members *generation);

    /* The rules that it would hand in now. */
    sp_member (*answer)(const sp_job *job, const sp_state *state);

    /* How many of its parents have runs enough behind them to be finalists beside the answer. */
    size_t finalists;
} sp_breeder;

extern const sp_breeder sp_surrogate;
extern const sp_breeder sp_odds;
extern const sp_breeder sp_paper;
extern const sp_breeder sp_wide;
extern const sp_breeder sp_tweak;

const sp_breeder *sp_breeder_of(const sp_job *job);

/* Parts that strategies share. */

int64_t sp_fixed_runs(const sp_job *job, const sp_state *state);

/* The runs that a schedule is to go by. A search that adapts stays young, and so keeps its spread.
 */
double sp_schedule_age(const sp_job *job, const sp_state *state);

/* Makes the best `count` of `generation` the parents. */
void sp_select_parents(sp_state *state, sp_members *generation, size_t count);

sp_member sp_best_parent(const sp_job *job, const sp_state *state);

/* Adds an individual for each of the best search.parents, to score it again. */
void sp_rescore_parents(sp_planner *planner, sp_terms terms);
