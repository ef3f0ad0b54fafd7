/* generation.c: plans a generation and its probes, and takes in their scores. */
#include "server/search/generation.h"

#include <math.h>

#include "common/memory.h"
#include "server/search/strategies/strategy.h"

enum {
    LEAST_PROBE_RUNS = 30, /* The paper's figure for a score that has settled. */
    MOST_PROBE_RUNS = 1000,
    FIRST_ODE_RUNS = 8,    /* For a first baseline, when every ODE run is to be saved. */
    INJECTED_RUNS = 60000, /* Of all the injected individuals of a round. */
    NAMED_PARENTS = 16,
    LAB_POPULATION = 100,
    LAB_RUNS_PER_PROBE_RUN = 9,
};

uint32_t sp_generation_runs_each(const sp_planner *planner)
{
    const sp_search_settings *search = &planner->job->search;
    int64_t most = SP_MAX_GENERATION_RUNS / (search->population + search->parents);
    return (uint32_t)SP_MIN(sp_breeder_of(planner->job)->runs(planner->job, &planner->state), most);
}

static sp_terms pool_terms(const sp_planner *planner, uint32_t runs)
{
    uint64_t seed = sp_stream_seed(sp_planner_stream(planner, SP_FOR_TRAINING));
    return (sp_terms){SP_ROLE_POOL, sp_planner_physics(planner), seed, runs};
}

/* Probes grow with the search, whose gains grow smaller and take more runs to see. But a large
 * population is there to fill a lab, and a probe that spilt over its slots would double the round.
 */
static sp_terms probe_terms(const sp_planner *planner)
{
    int64_t runs = (int64_t)sp_schedule_age(planner->job, &planner->state) / 100;
    int64_t population = planner->job->search.population;
    if (population >= LAB_POPULATION) {
        runs = SP_MIN(runs, population * sp_generation_runs_each(planner) / LAB_RUNS_PER_PROBE_RUN);
    }
    runs = SP_MIN(SP_MAX(runs, LEAST_PROBE_RUNS), MOST_PROBE_RUNS);
    uint64_t seed = sp_stream_seed(sp_planner_stream(planner, SP_FOR_PROBING));
    return (sp_terms){SP_ROLE_PROBE, sp_planner_physics(planner), seed, (uint32_t)runs};
}

void sp_generation_probe_answer(sp_planner *planner, sp_terms terms)
{
    const sp_members *parents = &planner->state.parents;
    sp_member answer = sp_breeder_of(planner->job)->answer(planner->job, &planner->state);
    json_t *ids = answer.id > 0
                      ? sp_members_ids(&answer, 1)
                      : sp_members_ids(parents->items, SP_MIN(parents->count, NAMED_PARENTS));
    sp_planner_add(planner, terms, SP_ORIGIN_ANSWER, &answer.rules, ids);
    json_decref(ids);
}

static void probe_start(sp_planner *planner, sp_terms terms)
{
    sp_member start = sp_member_unscored(SP_ORIGIN_START, &planner->job->start);
    sp_planner_repeat(planner, terms, &start);
}

static void plan_probes(sp_planner *planner, bool has_guests)
{
    sp_state *state = &planner->state;
    sp_terms terms = probe_terms(planner);
    bool adapts = planner->job->search.adapt && !state->on_twin;
    bool due = state->spent - state->probed_at >= SP_PROBE_INTERVAL * (int64_t)terms.runs ||
               state->probed_at == 0 || planner->plan->progress.best == NULL || has_guests;
    if (state->spent > 0 && due) {
        state->probed_at = state->spent;
        sp_generation_probe_answer(planner, terms);
        if (adapts || (state->stale && !state->on_twin)) {
            probe_start(planner, terms);
        }
    }
    if (state->on_twin && (state->spent == 0 || state->stale)) {
        probe_start(planner, (sp_terms){SP_ROLE_PROBE, SP_PHYSICS_ODE, terms.seed, FIRST_ODE_RUNS});
    }
}

/* The start is generation 0, but drives beside generation 1 to save a round. */
static void plan_start(sp_planner *planner, uint32_t runs_each)
{
    sp_terms terms = probe_terms(planner);
    terms.role = SP_ROLE_POOL;
    terms.runs = SP_MAX(terms.runs, SP_MIN(runs_each, MOST_PROBE_RUNS));
    sp_member *start = &planner->state.parents.items[0];
    sp_individual *individual = sp_planner_repeat(planner, terms, start);
    individual->generation--;
    start->id = individual->id;
}

/* They drive the probe's routes, and as many of them, so that the two can be compared. */
static void plan_guests(sp_planner *planner, const sp_chromosome *injected, size_t count,
                        uint32_t runs_each)
{
    sp_terms terms = probe_terms(planner);
    terms.role = SP_ROLE_POOL;
    terms.runs = (uint32_t)SP_MIN(SP_MAX(terms.runs, runs_each), INJECTED_RUNS / SP_MAX(count, 1));
    for (size_t i = 0; i < count; i++) {
        sp_member guest = sp_member_unscored(SP_ORIGIN_INJECTED, &injected[i]);
        sp_planner_repeat(planner, terms, &guest);
    }
}

void sp_generation_breed(sp_planner *planner, uint32_t runs_each)
{
    sp_breeder_of(planner->job)->breed(planner, pool_terms(planner, runs_each));
}

void sp_generation_plan(sp_planner *planner, const sp_chromosome *injected, size_t injected_count)
{
    uint32_t runs_each = sp_generation_runs_each(planner);
    if (planner->state.parents.items[0].id == 0) {
        plan_start(planner, runs_each);
    }
    sp_generation_breed(planner, runs_each);
    plan_guests(planner, injected, injected_count, runs_each);
    plan_probes(planner, injected_count > 0);
}

/* The latest probe is published whatever it says: keeping the lowest would keep the luckiest. */
static void publish_probes(sp_planner *planner, sp_driven driven)
{
    sp_progress *progress = &planner->plan->progress;
    sp_physics physics = sp_planner_physics(planner);
    int start = sp_driven_find(driven, SP_ROLE_POOL, SP_ORIGIN_START, physics);
    int answer = sp_driven_find(driven, SP_ROLE_PROBE, SP_ORIGIN_ANSWER, physics);
    int best = answer >= 0 ? answer : start;
    if (best >= 0 && !driven.outcome->scores[best].failed) {
        sp_driven_publish(driven, best, &progress->best);
    }
    int baseline = sp_driven_find(driven, SP_ROLE_PROBE, SP_ORIGIN_START, planner->job->physics);
    baseline = baseline < 0 && physics == planner->job->physics ? start : baseline;
    if (baseline >= 0 && !driven.outcome->scores[baseline].failed) {
        sp_driven_publish(driven, baseline, &progress->baseline);
    }
    if (answer >= 0 && !driven.outcome->scores[answer].failed) {
        planner->state.answers.count = 0;
        sp_members_add(&planner->state.answers, sp_member_scored(&driven.plan->individuals[answer],
                                                                 &driven.outcome->scores[answer]));
    }
}

int64_t sp_generation_learn(sp_planner *planner, sp_driven driven)
{
    sp_state *state = &planner->state;
    publish_probes(planner, driven);

    sp_members generation = {0};
    int64_t runs = 0;
    bool fertile = false;
    for (size_t i = 0; i < driven.plan->count; i++) {
        const sp_individual *individual = &driven.plan->individuals[i];
        if (individual->role != SP_ROLE_POOL) {
            continue;
        }
        sp_member member = sp_member_scored(individual, &driven.outcome->scores[i]);
        sp_members_add(&generation, member);
        fertile |= !isnan(member.fitness);
        runs += member.origin != SP_ORIGIN_START ? member.runs : 0;
        if (member.origin == SP_ORIGIN_INJECTED) {
            sp_members_add_distinct(&state->guests, member);
            sp_members_keep_best(&state->guests, SP_KEPT_GUESTS);
        }
    }
    if (fertile) {
        sp_breeder_of(planner->job)->learn(planner->job, state, &generation);
        state->stale = false;
    }
    sp_members_free(&generation);
    state->spent += runs;
    return runs;
}
