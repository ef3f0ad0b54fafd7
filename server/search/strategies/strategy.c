/* strategy.c: the table of strategies, and the parts that they share. */
#include "server/search/strategies/strategy.h"

#include "common/memory.h"

#define ADAPTING_AGE_RUNS 1500

const sp_breeder *sp_breeder_of(const sp_job *job)
{
    static const sp_breeder *const breeders[SP_STRATEGIES] = {
        [SP_STRATEGY_SURROGATE] = &sp_surrogate, [SP_STRATEGY_ODDS] = &sp_odds,
        [SP_STRATEGY_PAPER] = &sp_paper,         [SP_STRATEGY_WIDE] = &sp_wide,
        [SP_STRATEGY_TWEAK] = &sp_tweak,
    };
    return breeders[job->search.strategy];
}

int64_t sp_fixed_runs(const sp_job *job, const sp_state *state)
{
    (void)state;
    return job->search.runs;
}

double sp_schedule_age(const sp_job *job, const sp_state *state)
{
    return (double)(job->search.adapt ? SP_MIN(state->spent, ADAPTING_AGE_RUNS) : state->spent);
}

void sp_select_parents(sp_state *state, sp_members *generation, size_t count)
{
    sp_members_keep_best(generation, count);
    sp_members_free(&state->parents);
    state->parents = *generation;
    *generation = (sp_members){0};
}

sp_member sp_best_parent(const sp_job *job, const sp_state *state)
{
    (void)job;
    return state->parents.items[0];
}

void sp_rescore_parents(sp_planner *planner, sp_terms terms)
{
    const sp_members *parents = &planner->state.parents;
    for (size_t i = 0; i < SP_MIN(parents->count, (size_t)planner->job->search.parents); i++) {
        sp_individual *again = sp_planner_repeat(planner, terms, &parents->items[i]);
        again->origin = sp_origin_names[SP_ORIGIN_RESCORED];
    }
}
