/* tweak.c: the hill climbing of Gerdelan (2011), chapter 9.
 *
 * A generation is every rule base that differs from the parent by one level in one rule. The
 * parent drives the same routes beside them, and the best of all is the next parent. */
#include "server/search/strategies/strategy.h"

#define FINALISTS 5

static void breed(sp_planner *planner, sp_terms terms)
{
    const sp_job *job = planner->job;
    const sp_member *parent = &planner->state.parents.items[0];
    sp_rescore_parents(planner, terms); /* First, so that it wins a tie. */

    json_t *ids = sp_members_ids(parent, 1);
    for (int rule = 0; rule < parent->rules.length; rule++) {
        int level_count = sp_level_count(&job->controller, rule);
        for (int move = -1; move <= 1 && !job->search.locked[rule]; move += 2) {
            int level = parent->rules.levels[rule] + move;
            if (level >= 0 && level < level_count) {
                sp_chromosome neighbour = parent->rules;
                neighbour.levels[rule] = (uint8_t)level;
                sp_planner_add(planner, terms, SP_ORIGIN_TWEAKED, &neighbour, ids);
            }
        }
    }
    json_decref(ids);
}

static void learn(const sp_job *job, sp_state *state, sp_members *generation)
{
    (void)job;
    sp_select_parents(state, generation, FINALISTS);
}

const sp_breeder sp_tweak = {.runs = sp_fixed_runs,
                             .breed = breed,
                             .learn = learn,
                             .answer = sp_best_parent,
                             .finalists = FINALISTS};
