/* finals.c: picks the champion in two heats on fresh seeds, then validates it on held-out ones. */
#include "server/search/finals.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "server/search/strategies/strategy.h"
#include "server/search/twin.h"

enum {
    HEATS = 2,
    SEARCH_RUNS_PER_PICKING_RUN = 12,
    LEAST_PICKING_RUNS = 60,
    MOST_PICKING_RUNS = 100000,
};

static void enter(sp_members *finalists, sp_member member)
{
    member.fitness = NAN; /* What chose it must not also judge it. */
    member.runs = 0;
    sp_members_add_distinct(finalists, member);
}

static void enter_first(sp_members *finalists, const sp_members *members, size_t count)
{
    for (size_t i = 0; i < SP_MIN(count, members->count); i++) {
        enter(finalists, members->items[i]);
    }
}

static void narrow_to(sp_state *state, size_t contenders)
{
    state->contenders = contenders;
    state->stage = contenders > 1 ? SP_PICKING : SP_VALIDATING;
}

void sp_finals_open(sp_planner *planner)
{
    const sp_breeder *breeder = sp_breeder_of(planner->job);
    sp_state *state = &planner->state;
    sp_members *finalists = &state->finalists;
    finalists->count = 0;
    /* The start comes first, and so wins a tie: rules are not changed for nothing. */
    enter(finalists, sp_member_unscored(SP_ORIGIN_START, &planner->job->start));
    enter_first(finalists, &state->guests, SP_KEPT_GUESTS);
    enter(finalists, breeder->answer(planner->job, state));
    enter_first(finalists, &state->parents, breeder->finalists);
    enter_first(finalists, &state->answers, state->answers.count);
    state->step = 0;
    narrow_to(state, finalists->count);
}

int64_t sp_finals_budget(const sp_planner *planner, double search_runs)
{
    if (planner->state.on_twin) {
        return planner->job->search.ode_runs - planner->state.ode_spent;
    }
    double runs = search_runs / SEARCH_RUNS_PER_PICKING_RUN;
    return (int64_t)fmin(fmax(runs, LEAST_PICKING_RUNS), MOST_PICKING_RUNS);
}

void sp_finals_plan_heat(sp_planner *planner)
{
    const sp_state *state = &planner->state;
    int64_t budget = sp_finals_budget(planner, (double)state->spent);
    int64_t runs = SP_MAX(budget / HEATS / (int64_t)state->contenders, 1);
    uint64_t seed = sp_stream_seed(sp_planner_stream(planner, SP_FOR_PICKING));
    sp_terms terms = {SP_ROLE_FINALIST, planner->job->physics, seed, (uint32_t)runs};
    for (size_t i = 0; i < state->contenders; i++) {
        sp_planner_repeat(planner, terms, &state->finalists.items[i]);
    }
}

static int fail_without_champion(sp_error *err)
{
    return sp_fail(err, SP_ESIMULATION,
                   "no champion can be named, as every finalist had a run that failed");
}

/* Drops the finalists that failed, and leaves at most `contenders` in the running. */
static int carry_on(sp_state *state, size_t contenders, sp_error *err)
{
    sp_members *finalists = &state->finalists;
    size_t kept = 0;
    size_t still_in = 0;
    for (size_t i = 0; i < finalists->count; i++) {
        if (!isnan(finalists->items[i].fitness)) {
            finalists->items[kept++] = finalists->items[i];
            still_in += i < contenders;
        }
    }
    finalists->count = kept;
    state->step++;
    narrow_to(state, SP_MAX(still_in, 1));
    return kept > 0 ? 0 : fail_without_champion(err);
}

int sp_finals_judge_heat(sp_planner *planner, sp_driven driven, sp_error *err)
{
    sp_state *state = &planner->state;
    for (size_t i = 0; i < state->contenders; i++) {
        sp_member *finalist = &state->finalists.items[i];
        sp_member heat = sp_member_scored(&driven.plan->individuals[i], &driven.outcome->scores[i]);
        if (finalist->runs > 0) {
            double share = (double)finalist->runs / (double)(finalist->runs + heat.runs);
            heat.fitness += share * (finalist->fitness - heat.fitness);
            heat.runs += finalist->runs;
        }
        *finalist = heat;
    }
    sp_members_rank(state->finalists.items, state->contenders);
    bool last_heat = state->step + 1 >= HEATS;
    return carry_on(state, last_heat ? 1 : SP_MAX((state->contenders + 1) / 3, 2), err);
}

void sp_finals_plan_validation(sp_planner *planner)
{
    const sp_job *job = planner->job;
    const sp_member *champion = &planner->state.finalists.items[0];
    sp_member start = sp_member_unscored(SP_ORIGIN_START, &job->start);
    sp_terms terms = {SP_ROLE_CHAMPION, job->physics, sp_held_out_seed(job->seed),
                      (uint32_t)job->search.validation_runs};
    sp_planner_repeat(planner, terms, champion);
    terms.role = SP_ROLE_BASELINE;
    sp_planner_repeat(planner, terms, &start);
    if (planner->state
            .on_twin) { /* The last word on how well the two agree costs next to nothing. */
        terms.role = SP_ROLE_PROBE;
        terms.physics = SP_PHYSICS_KINEMATIC;
        sp_planner_repeat(planner, terms, champion);
        sp_planner_repeat(planner, terms, &start);
    }
}

int sp_finals_judge_validation(sp_planner *planner, sp_driven driven, sp_error *err)
{
    sp_plan *plan = planner->plan;
    if (driven.outcome->scores[0].failed) { /* The runner-up takes its place. */
        planner->state.finalists.items[0].fitness = NAN;
        return carry_on(&planner->state, 1, err);
    }
    sp_driven_publish(driven, 0, &plan->progress.champion);
    sp_driven_publish(driven, 0, &plan->progress.best);
    sp_driven_publish(driven, 1, &plan->progress.baseline);
    if (!sp_twin_compare(planner, driven, SP_ROLE_CHAMPION, SP_ROLE_BASELINE)) {
        strcpy(plan->note, "ODE bears out less than half of the champion's gain on the twin; "
                           "a job with search.twin set to false may find a better one");
    }
    planner->state.stage = SP_DONE;
    return 0;
}
