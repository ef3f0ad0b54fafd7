/* twin.c: compares twin and ODE.
 *
 * The twin need not score as ODE does; it must only point the same way. So the test is of gains:
 * how much better than the start the answer is under each. */
#include "server/search/twin.h"

#include <math.h>
#include <stdio.h>

#include "common/memory.h"
#include "server/search/generation.h"

enum {
    FIRST_CHECK_AT_RUNS = 1500, /* Most of the gain has been made by then. */
    CHECK_SPACING = 40,         /* Each further check comes after this many times the runs. */
    CHECK_ODE_RUNS = 20,
    CHECK_TWIN_RUNS = 200,
};

#define LEAST_SHARE_OF_GAIN 0.5
#define NOISE_STANDARD_ERRORS 2.5

void sp_twin_announce(sp_planner *planner)
{
    const sp_job *job = planner->job;
    sp_plan *plan = planner->plan;
    const char *unfit = sp_twin_unfit(job);
    if (job->search.twin) {
        plan->progress.twin = sp_json_pack("{s:b, s:n}", "in_use", true, "agrees");
    } else if (unfit != NULL && job->physics == SP_PHYSICS_ODE &&
               sp_strategy_draws(job->search.strategy)) {
        plan->progress.twin =
            sp_json_pack("{s:b, s:n, s:s}", "in_use", false, "agrees", "reason", unfit);
        snprintf(plan->note, sizeof plan->note, "the search runs on ODE alone, as %s", unfit);
    }
}

void sp_twin_plan_check(sp_planner *planner)
{
    sp_state *state = &planner->state;
    if (!state->on_twin ||
        state->spent < SP_MAX(FIRST_CHECK_AT_RUNS, CHECK_SPACING * state->checked_at)) {
        return;
    }
    state->checked_at = state->spent;
    uint64_t seed = sp_stream_seed(sp_stream_branch(sp_planner_stream(planner, SP_FOR_PROBING), 0));
    sp_member start = sp_member_unscored(SP_ORIGIN_START, &planner->job->start);
    const sp_terms both[] = {{SP_ROLE_PROBE, SP_PHYSICS_ODE, seed, CHECK_ODE_RUNS},
                             {SP_ROLE_PROBE, SP_PHYSICS_KINEMATIC, seed, CHECK_TWIN_RUNS}};
    for (size_t i = 0; i < SP_COUNT(both); i++) {
        sp_generation_probe_answer(planner, both[i]);
        sp_planner_repeat(planner, both[i], &start);
    }
}

double sp_twin_check_runs_ahead(const sp_state *state)
{
    bool ahead = state->on_twin && state->stage == SP_SEARCHING && state->checked_at == 0;
    return ahead ? 2 * CHECK_ODE_RUNS : 0;
}

typedef struct gain {
    double mean;
    double standard_error;
} gain;

/* Of individual `challenger` over the start, which follows it and drove the same routes. */
static gain gain_of(const sp_job *job, sp_driven driven, size_t challenger)
{
    const sp_individual *pair = &driven.plan->individuals[challenger];
    const sp_score *scores = &driven.outcome->scores[challenger];
    if (scores[0].failed || scores[1].failed) {
        return (gain){NAN, NAN};
    }
    double mean = scores[1].fitness - scores[0].fitness;
    double squares = 0;
    uint32_t runs = SP_MIN(pair[0].runs, pair[1].runs);
    for (uint32_t run = 0; run < runs; run++) {
        double off = sp_run_fitness(job, &driven.outcome->runs[pair[1].first_run + run]) -
                     sp_run_fitness(job, &driven.outcome->runs[pair[0].first_run + run]) - mean;
        squares += off * off;
    }
    return (gain){mean, sqrt(squares / (runs - 1) / runs)};
}

bool sp_twin_compare(sp_planner *planner, sp_driven driven, sp_role challenger, sp_role start)
{
    /* A check is the last four of its round: challenger and start on ODE, then on the twin. */
    const sp_plan *plan = driven.plan;
    if (!planner->state.on_twin || plan->count < 4) {
        return true;
    }
    size_t at = plan->count - 4;
    const sp_individual *four = &plan->individuals[at];
    if (four[0].role != challenger || four[0].physics != SP_PHYSICS_ODE || four[1].role != start ||
        four[1].physics != SP_PHYSICS_ODE) {
        return true;
    }
    gain ode = gain_of(planner->job, driven, at);
    gain twin = gain_of(planner->job, driven, at + 2);
    double noise =
        sqrt(ode.standard_error * ode.standard_error + twin.standard_error * twin.standard_error);
    /* A failure on either side makes these NaN, and so counts as disagreement. */
    bool agrees = ode.mean >= LEAST_SHARE_OF_GAIN * twin.mean ||
                  twin.mean - ode.mean <= NOISE_STANDARD_ERRORS * noise;
    agrees &= !isnan(noise);

    const sp_score *scores = &driven.outcome->scores[at];
    json_decref(planner->plan->progress.twin);
    planner->plan->progress.twin = sp_json_pack(
        "{s:b, s:b, s:o, s:o, s:o, s:o, s:o, s:i}", "in_use", true, "agrees", agrees,
        "twin_fitness", sp_json_number(scores[2].fitness), "ode_fitness",
        sp_json_number(scores[0].fitness), "twin_gain", sp_json_number(twin.mean), "ode_gain",
        sp_json_number(ode.mean), "stderr", sp_json_number(noise), "runs", (int)four[0].runs);
    return agrees;
}

void sp_twin_give_up(sp_planner *planner)
{
    sp_plan *plan = planner->plan;
    double twin_gain = sp_json_number_at(plan->progress.twin, "twin_gain");
    double ode_gain = sp_json_number_at(plan->progress.twin, "ode_gain");
    char why[128] = "runs failed when they were compared";
    if (!isnan(twin_gain) && !isnan(ode_gain)) {
        snprintf(why, sizeof why, "rules that gain %.3g on the twin gain %.3g on ODE", twin_gain,
                 ode_gain);
    }
    snprintf(plan->note, sizeof plan->note,
             "twin and ODE disagree (%s), so the search starts again on ODE alone, where each "
             "run takes far longer",
             why);
    sp_json_set(plan->progress.twin, "in_use", json_false());
    json_decref(plan->progress.best);
    plan->progress.best = NULL;

    sp_state fresh = sp_state_begin(planner->job);
    fresh.on_twin = false;
    fresh.guests = planner->state.guests; /* A person's rules still get their turn on ODE. */
    planner->state.guests = (sp_members){0};
    sp_state_free(&planner->state);
    planner->state = fresh;
}
