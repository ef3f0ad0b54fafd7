/* search.c: takes a job through its stages: searching, refining, picking, validating, done. */
#include "server/search/search.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "server/search/finals.h"
#include "server/search/generation.h"
#include "server/search/strategies/strategy.h"
#include "server/search/twin.h"

/* Picking has this many of search.ode_runs, and a quarter of those past one generation more. */
#define TWIN_PICKING_RUNS 96

/* Starts on the plan that follows `plan`, or stands in its place. */
static int open_planner(sp_planner *planner, const sp_job *job, const sp_plan *plan, sp_error *err)
{
    *planner = (sp_planner){.job = job, .plan = sp_alloc(1, sizeof(sp_plan))};
    planner->plan->first_id = plan->first_id;
    planner->plan->progress = (sp_progress){.generations = plan->progress.generations,
                                            .runs = plan->progress.runs,
                                            .twin = json_incref(plan->progress.twin)};
    return sp_state_from_json(job, plan->memory, &planner->state, err);
}

static bool has_stopped(const sp_stop *stop, const sp_progress *progress, double seconds)
{
    return (double)progress->generations >= stop->generations ||
           (double)progress->runs >= stop->runs || seconds >= stop->seconds ||
           sp_json_number_at(progress->best, "fitness") <= stop->fitness;
}

/* The runs that each individual of another generation on ODE can have; 0 ends the refining. */
static uint32_t refining_runs_each(const sp_planner *planner)
{
    const sp_search_settings *search = &planner->job->search;
    int64_t left = search->ode_runs - planner->state.ode_spent;
    left -= TWIN_PICKING_RUNS +
            SP_MAX(search->ode_runs - TWIN_PICKING_RUNS - search->population, 0) / 4;
    int64_t runs = SP_MAX(left, 0) / (search->population + search->parents);
    if (search->runs != SP_AUTO) {
        return runs >= search->runs ? (uint32_t)search->runs : 0;
    }
    return (uint32_t)SP_MIN(runs, sp_generation_runs_each(planner));
}

static void end_search(sp_planner *planner)
{
    sp_state *state = &planner->state;
    if (state->on_twin && refining_runs_each(planner) > 0) {
        /* Refining may do harm, so the twin's own answer goes to the finals too. */
        state->answers.count = 0;
        sp_members_add(&state->answers, sp_breeder_of(planner->job)->answer(planner->job, state));
        state->stage = SP_REFINING;
        state->stale = true;
    } else {
        sp_finals_open(planner);
    }
}

static void judge_generation(sp_planner *planner, sp_driven driven)
{
    sp_progress *progress = &planner->plan->progress;
    progress->runs += sp_generation_learn(planner, driven);
    progress->generations++;
    bool agrees = sp_twin_compare(planner, driven, SP_ROLE_PROBE, SP_ROLE_PROBE);
    if (has_stopped(&planner->job->stop, progress, driven.outcome->seconds)) {
        end_search(planner);
    } else if (!agrees) {
        sp_twin_give_up(planner);
    }
}

static void judge_refinement(sp_planner *planner, sp_driven driven)
{
    sp_state *state = &planner->state;
    state->ode_spent += sp_generation_learn(planner, driven);
    state->ode_spent = SP_MIN(state->ode_spent, planner->job->search.ode_runs);
    state->step++;
    if (refining_runs_each(planner) == 0) {
        sp_finals_open(planner);
    }
}

/* Takes in a round's scores, and moves to the stage of the next. */
static int judge(sp_planner *planner, sp_driven driven, sp_error *err)
{
    switch (planner->state.stage) {
    case SP_SEARCHING:
        judge_generation(planner, driven);
        return 0;
    case SP_REFINING:
        judge_refinement(planner, driven);
        return 0;
    case SP_PICKING:
        return sp_finals_judge_heat(planner, driven, err);
    case SP_VALIDATING:
        return sp_finals_judge_validation(planner, driven, err);
    default:
        return sp_fail(err, SP_ECONFLICT, "a finished job has no further round");
    }
}

/* The search's runs after those of this plan, if generations stay the size that they are. */
static double search_runs_ahead(const sp_planner *planner)
{
    const sp_stop *stop = &planner->job->stop;
    const sp_progress *progress = &planner->plan->progress;
    double each = (double)sp_generation_runs_each(planner) * planner->job->search.population;
    return fmax(fmin(stop->runs - (double)progress->runs - each,
                     (stop->generations - (double)progress->generations - 1) * each),
                0);
}

static void estimate_runs_ahead(sp_planner *planner)
{
    const sp_job *job = planner->job;
    const sp_state *state = &planner->state;
    double *ahead = planner->plan->progress.runs_ahead;
    for (size_t i = 0; i < planner->plan->count; i++) {
        ahead[planner->plan->individuals[i].physics] += planner->plan->individuals[i].runs;
    }
    double search = state->stage == SP_SEARCHING ? search_runs_ahead(planner) : 0;
    double picking = (double)sp_finals_budget(planner, (double)state->spent + search);
    const double finals[SP_STAGES] = {
        [SP_SEARCHING] = picking + sp_twin_check_runs_ahead(state),
        [SP_REFINING] = fmax(picking - planner->plan->runs, 0),
        [SP_PICKING] = state->step == 0 ? planner->plan->runs : 0,
    };
    ahead[sp_planner_physics(planner)] += search * (1 + 1.0 / SP_PROBE_INTERVAL);
    ahead[job->physics] += finals[state->stage];
    ahead[job->physics] += state->stage < SP_VALIDATING ? 2 * job->search.validation_runs : 0;
}

/* Fills the plan for the stage that has been reached, and hands it over. */
static sp_plan *close_planner(sp_planner *planner, const sp_chromosome *injected,
                              size_t injected_count)
{
    sp_stage stage = planner->state.stage;
    if (stage == SP_SEARCHING) {
        sp_generation_plan(planner, injected, injected_count);
        sp_twin_plan_check(planner);
    } else if (stage == SP_REFINING) {
        sp_generation_breed(planner, SP_MAX(refining_runs_each(planner), 1));
    } else if (stage == SP_PICKING) {
        sp_finals_plan_heat(planner);
    } else if (stage == SP_VALIDATING) {
        sp_finals_plan_validation(planner);
    }
    sp_plan *plan = planner->plan;
    plan->progress.stage = sp_stage_names[stage];
    plan->progress.searching = stage == SP_SEARCHING;
    estimate_runs_ahead(planner);
    plan->memory = sp_state_to_json(planner->job, &planner->state);
    sp_state_free(&planner->state);
    return plan;
}

sp_plan *sp_search_begin(const sp_job *job)
{
    sp_planner planner = {job, sp_state_begin(job), sp_alloc(1, sizeof(sp_plan)), 0};
    planner.plan->first_id = 1;
    sp_twin_announce(&planner);
    return close_planner(&planner, NULL, 0);
}

int sp_search_advance(const sp_job *job, const sp_plan *plan, const sp_outcome *outcome,
                      sp_plan **next, sp_error *err)
{
    sp_planner planner;
    int status = open_planner(&planner, job, plan, err);
    planner.plan->first_id += (int64_t)plan->count;
    planner.plan->progress.best = json_incref(plan->progress.best);
    planner.plan->progress.baseline = json_incref(plan->progress.baseline);
    if (status < 0 || judge(&planner, (sp_driven){plan, outcome}, err) < 0) {
        sp_state_free(&planner.state);
        sp_plan_free(planner.plan);
        *next = NULL;
        return err->code;
    }
    *next = close_planner(&planner, outcome->injected, outcome->injected_count);
    return 0;
}

sp_plan *sp_search_rescore(const sp_job *job, const sp_plan *plan)
{
    sp_planner planner;
    sp_error err;
    int status = open_planner(&planner, job, plan, &err);
    assert(status == 0); /* We made the plan, or have checked it. */
    (void)status;

    sp_state *state = &planner.state;
    if (state->spent == 0) { /* The start is in this very plan. */
        state->parents.items[0].id = 0;
    } else {
        state->stale = true;
        state->checked_at = 0;
    }
    if (state->stage >= SP_PICKING) {
        sp_finals_open(&planner);
    }
    sp_chromosome *injected = sp_alloc(plan->count, sizeof *injected);
    size_t injected_count = 0;
    for (size_t i = 0; i < plan->count && injected_count < SP_MAX_INJECTIONS; i++) {
        if (sp_origin_of(&plan->individuals[i]) == SP_ORIGIN_INJECTED) {
            injected[injected_count++] = plan->individuals[i].chromosome;
        }
    }
    sp_plan *again = close_planner(&planner, injected, injected_count);
    free(injected);
    return again;
}
