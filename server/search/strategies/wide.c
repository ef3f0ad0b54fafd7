/* wide.c: the paper's operators on many individuals of few runs each.
 *
 * No one score means much, but luck averages out over many parents, and none of it is kept. */
#include <math.h>

#include "server/search/strategies/operators.h"
#include "server/search/strategies/strategy.h"

static int64_t runs(const sp_job *job, const sp_state *state)
{
    if (job->search.runs != SP_AUTO) {
        return job->search.runs;
    }
    return 2 + (int64_t)sp_schedule_age(job, state) / 3000;
}

static void breed(sp_planner *planner, sp_terms terms)
{
    double rate = planner->job->search.mutation_rate;
    if (rate == SP_AUTO) {
        rate = fmax(0.04, 0.4 / (1 + sp_schedule_age(planner->job, &planner->state) / 500));
    }
    sp_breed_children(planner, terms, rate, true);
    if (planner->state.stale) {
        sp_rescore_parents(planner, terms);
    }
}

static void learn(const sp_job *job, sp_state *state, sp_members *generation)
{
    sp_select_parents(state, generation, (size_t)job->search.parents);
}

static uint8_t lower_median(const sp_members *parents, int rule)
{
    size_t votes[SP_MAX_LEVELS] = {0};
    for (size_t i = 0; i < parents->count; i++) {
        votes[parents->items[i].rules.levels[rule]]++;
    }
    uint8_t level = 0;
    for (size_t so_far = votes[0]; 2 * so_far < parents->count; so_far += votes[level]) {
        level++;
    }
    return level;
}

static sp_member answer(const sp_job *job, const sp_state *state)
{
    sp_member median = sp_member_unscored(SP_ORIGIN_ANSWER, &job->start);
    for (int rule = 0; rule < median.rules.length; rule++) {
        if (!job->search.locked[rule]) {
            median.rules.levels[rule] = lower_median(&state->parents, rule);
        }
    }
    return median;
}

const sp_breeder sp_wide = {.runs = runs, .breed = breed, .learn = learn, .answer = answer};
