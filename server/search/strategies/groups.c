/* groups.c: plans a generation in groups, and judges each individual against its own. */
#include "server/search/strategies/groups.h"

#include <assert.h>
#include <math.h>

#include "common/memory.h"
#include "server/search/strategies/strategy.h"

/* Where a group begins in its generation. Their sizes differ by one at most. */
static size_t group_start(size_t population, size_t usual_size, size_t group)
{
    return group * population / SP_MAX(population / usual_size, 1);
}

void sp_groups_breed(sp_planner *planner, sp_terms terms, size_t usual_size, sp_draw_group *draw,
                     const void *source)
{
    assert(usual_size <= SP_MAX_GROUP_SIZE);
    const sp_job *job = planner->job;
    const sp_state *state = &planner->state;
    json_t *ids = sp_members_ids(state->parents.items, state->parents.count);
    sp_stream breeding = sp_planner_stream(planner, SP_FOR_BREEDING);
    sp_stream training = sp_planner_stream(planner, SP_FOR_TRAINING);
    size_t population = (size_t)job->search.population;
    for (size_t g = 0, first = 0; first < population; g++) {
        uint32_t size = (uint32_t)(group_start(population, usual_size, g + 1) - first);
        sp_chromosome group[2 * SP_MAX_GROUP_SIZE];
        for (uint32_t i = 0; i < size; i++) {
            group[i] = job->start;
        }
        draw(job, source, sp_stream_branch(breeding, g), group, size);
        terms.seed = sp_stream_seed(sp_stream_branch(training, g));
        for (uint32_t i = 0; i < size; i++) {
            sp_planner_add(planner, terms, SP_ORIGIN_DRAWN, &group[i], ids);
        }
        first += size;
    }
    json_decref(ids);
    if (state->stale && state->stage == SP_SEARCHING) {
        sp_rescore_parents(planner, terms);
    }
}

sp_members sp_groups_drawn(const sp_members *generation)
{
    sp_members drawn = {0};
    for (size_t i = 0; i < generation->count; i++) {
        if (generation->items[i].origin == SP_ORIGIN_DRAWN) {
            sp_members_add(&drawn, generation->items[i]);
        }
    }
    return drawn;
}

void sp_groups_centre(double *values, size_t count, size_t usual_size)
{
    for (size_t g = 0, first = 0; first < count; g++) {
        size_t end = group_start(count, usual_size, g + 1);
        double mean = 0;
        double known = 0;
        for (size_t i = first; i < end; i++) {
            mean += isnan(values[i]) ? 0 : (values[i] - mean) / ++known;
        }
        for (; first < end; first++) {
            values[first] -= mean;
        }
    }
}

double sp_groups_deviation(const double *values, size_t count)
{
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        squares += isnan(values[i]) ? 0 : values[i] * values[i];
    }
    return sqrt(squares / (double)count);
}

/* The best injected individual, if it beat the answer that was probed on the same routes. */
static const sp_member *winning_guest(const sp_state *state, const sp_members *generation)
{
    const sp_member *winner = NULL;
    double to_beat = state->answers.count > 0 ? state->answers.items[0].fitness : INFINITY;
    for (size_t i = 0; i < generation->count; i++) {
        const sp_member *member = &generation->items[i];
        if (member->origin == SP_ORIGIN_INJECTED && member->fitness < to_beat) {
            winner = member;
            to_beat = member->fitness;
        }
    }
    return winner;
}

void sp_groups_name_parents(const sp_job *job, sp_state *state, sp_members *generation,
                            sp_follow_guest *follow)
{
    const sp_member *guest = winning_guest(state, generation);
    if (guest != NULL) {
        follow(job, state, &guest->rules);
        generation->items[0] = *guest;
        generation->count = 1;
    }
    sp_select_parents(state, generation, (size_t)job->search.parents);
}
