/* operators.c: crosses and mutates chromosomes. */
#include "server/search/strategies/operators.h"

#include "common/memory.h"

/* Up to this many parents, a child names them all: nearly all will have given it a rule. */
#define FEW_PARENTS 16

sp_chromosome sp_crossover(const sp_member *parents, size_t count, sp_stream stream,
                           uint32_t donors[SP_MAX_RULES])
{
    sp_chromosome child = {.length = parents[0].rules.length};
    for (uint64_t rule = 0; rule < child.length; rule++) {
        donors[rule] = sp_stream_below_at(stream, rule, (uint32_t)count);
        child.levels[rule] = parents[donors[rule]].rules.levels[rule];
    }
    return child;
}

void sp_mutate(const sp_job *job, sp_chromosome *rules, double rate, sp_stream stream)
{
    int reach = job->search.mutation_levels;
    for (int rule = 0; rule < rules->length; rule++) {
        uint64_t draw = 2 * (uint64_t)rule;
        if (job->search.locked[rule]) {
            rules->levels[rule] = job->start.levels[rule];
        } else if (sp_stream_uniform_at(stream, draw) < rate) {
            int move = (int)sp_stream_below_at(stream, draw + 1, (uint32_t)(2 * reach + 1)) - reach;
            int top = sp_level_count(&job->controller, rule) - 1;
            rules->levels[rule] = (uint8_t)SP_MIN(SP_MAX(rules->levels[rule] + move, 0), top);
        }
    }
}

static json_t *donor_ids(const sp_member *parents, const uint32_t *donors, int rule_count)
{
    json_t *ids = json_array();
    for (int rule = 0; rule < rule_count; rule++) {
        int first = 0;
        while (donors[first] != donors[rule]) {
            first++;
        }
        if (first == rule) {
            sp_json_append(ids, json_integer(parents[donors[rule]].id));
        }
    }
    return ids;
}

void sp_breed_children(sp_planner *planner, sp_terms terms, double mutation_rate, bool share_seed)
{
    const sp_job *job = planner->job;
    const sp_member *parents = planner->state.parents.items;
    size_t count = SP_MIN(planner->state.parents.count, (size_t)job->search.parents);
    json_t *all_ids = count <= FEW_PARENTS ? sp_members_ids(parents, count) : NULL;
    sp_stream breeding = sp_planner_stream(planner, SP_FOR_BREEDING);
    sp_stream training = sp_planner_stream(planner, SP_FOR_TRAINING);

    for (uint64_t i = 0; i < (uint64_t)job->search.population; i++) {
        uint32_t donors[SP_MAX_RULES];
        sp_chromosome child =
            sp_crossover(parents, count, sp_stream_branch(breeding, 2 * i), donors);
        sp_mutate(job, &child, mutation_rate, sp_stream_branch(breeding, 2 * i + 1));
        if (!share_seed) {
            terms.seed = sp_stream_seed(sp_stream_branch(training, i));
        }
        json_t *ids =
            all_ids != NULL ? json_incref(all_ids) : donor_ids(parents, donors, child.length);
        sp_planner_add(planner, terms, SP_ORIGIN_BRED, &child, ids);
        json_decref(ids);
    }
    json_decref(all_ids);
}
