/* paper.c: the search of Gerdelan and O'Sullivan (2010), as published.
 *
 * The parents are the best of the whole gene pool, by the scores that they once earned. Only the
 * top of the pool can ever be chosen, so only that is remembered. */
#include "common/memory.h"
#include "server/search/strategies/operators.h"
#include "server/search/strategies/strategy.h"

#define FINALISTS 5

static bool scores_expire(const sp_job *job, const sp_state *state)
{
    return state->stale || (job->search.adapt && state->spent > 0);
}

static void breed(sp_planner *planner, sp_terms terms)
{
    sp_breed_children(planner, terms, planner->job->search.mutation_rate, false);
    if (scores_expire(planner->job, &planner->state)) {
        sp_rescore_parents(planner, terms);
    }
}

static void learn(const sp_job *job, sp_state *state, sp_members *generation)
{
    if (!scores_expire(job, state)) {
        for (size_t i = 0; i < state->parents.count; i++) {
            sp_members_add(generation, state->parents.items[i]);
        }
    }
    sp_select_parents(state, generation, (size_t)SP_MAX(job->search.parents, FINALISTS));
}

const sp_breeder sp_paper = {.runs = sp_fixed_runs,
                             .breed = breed,
                             .learn = learn,
                             .answer = sp_best_parent,
                             .finalists = FINALISTS};
