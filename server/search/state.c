/* state.c: stores what the search remembers, and reads it back. */
#include "server/search/state.h"

#include "server/search/strategies/strategy.h"

const char *const sp_stage_names[SP_STAGES] = {"searching", "refining", "picking", "validating",
                                               "done"};

static const sp_levels_range scores = {-30, 30};
static const sp_levels_range weights = {0, 1e5};

sp_state sp_state_begin(const sp_job *job)
{
    sp_state state = {.stage = SP_SEARCHING, .on_twin = job->search.twin};
    sp_members_add(&state.parents, sp_member_unscored(SP_ORIGIN_START, &job->start));
    if (sp_breeder_of(job)->begin != NULL) {
        sp_breeder_of(job)->begin(job, &state);
    }
    return state;
}

json_t *sp_state_to_json(const sp_job *job, const sp_state *state)
{
    const sp_controller *controller = &job->controller;
    json_t *json = json_object();
    sp_json_set(json, "stage", json_string(sp_stage_names[state->stage]));
    sp_json_set(json, "step", json_integer(state->step));
    sp_json_set(json, "spent", json_integer(state->spent));
    sp_json_set(json, "parents", sp_members_to_json(&state->parents));
    sp_json_set(json, "stale", json_boolean(state->stale));
    if (job->search.strategy == SP_STRATEGY_ODDS) {
        sp_json_set(json, "log_odds", sp_levels_to_json(&state->log_odds, controller, scores));
        sp_json_set(json, "chances", sp_levels_to_json(&state->chances, controller, scores));
    } else if (job->search.strategy == SP_STRATEGY_SURROGATE) {
        sp_json_set(json, "costs", sp_levels_to_json(&state->evidence.costs, controller, scores));
        sp_json_set(json, "weights",
                    sp_levels_to_json(&state->evidence.weights, controller, weights));
    }
    sp_json_set(json, "probed_at", json_integer(state->probed_at));
    sp_json_set(json, "answers", sp_members_to_json(&state->answers));
    sp_json_set(json, "guests", sp_members_to_json(&state->guests));
    sp_json_set(json, "on_twin", json_boolean(state->on_twin));
    sp_json_set(json, "checked_at", json_integer(state->checked_at));
    sp_json_set(json, "ode_spent", json_integer(state->ode_spent));
    sp_json_set(json, "finalists", sp_members_to_json(&state->finalists));
    sp_json_set(json, "contenders", json_integer((json_int_t)state->contenders));
    return json;
}

static int64_t read_count(sp_fields *fields, const char *key)
{
    return sp_field_whole(fields, key, SP_REQUIRED, 0, SP_JSON_MAX_WHOLE);
}

int sp_state_from_json(const sp_job *job, json_t *json, sp_state *state, sp_error *err)
{
    const sp_controller *controller = &job->controller;
    sp_fields fields = sp_fields_open(json, "memory", err);
    *state = (sp_state){0};
    state->stage = (sp_stage)sp_field_choice(&fields, "stage", -1, sp_stage_names, SP_STAGES);
    state->step = read_count(&fields, "step");
    state->spent = read_count(&fields, "spent");
    sp_members_read(&state->parents, &fields, "parents", controller, 1,
                    (size_t)job->search.parents + SP_MAX_FINALISTS);
    state->stale = sp_field_flag(&fields, "stale", false);
    if (job->search.strategy == SP_STRATEGY_ODDS) {
        sp_levels_read(&state->log_odds, &fields, "log_odds", controller, scores);
        sp_levels_read(&state->chances, &fields, "chances", controller, scores);
    } else if (job->search.strategy == SP_STRATEGY_SURROGATE) {
        sp_levels_read(&state->evidence.costs, &fields, "costs", controller, scores);
        sp_levels_read(&state->evidence.weights, &fields, "weights", controller, weights);
    }
    state->probed_at = read_count(&fields, "probed_at");
    sp_members_read(&state->answers, &fields, "answers", controller, 0, 2);
    sp_members_read(&state->guests, &fields, "guests", controller, 0, SP_KEPT_GUESTS);
    state->on_twin = sp_field_flag(&fields, "on_twin", false) && job->search.twin;
    state->checked_at = read_count(&fields, "checked_at");
    state->ode_spent = sp_field_whole(&fields, "ode_spent", SP_REQUIRED, 0, job->search.ode_runs);

    int least = state->stage >= SP_PICKING;
    sp_members_read(&state->finalists, &fields, "finalists", controller, (size_t)least,
                    SP_MAX_FINALISTS);
    state->contenders = (size_t)sp_field_whole(&fields, "contenders", SP_REQUIRED, least,
                                               (int64_t)state->finalists.count);
    return sp_fields_close(&fields);
}

void sp_state_free(sp_state *state)
{
    sp_members_free(&state->parents);
    sp_members_free(&state->answers);
    sp_members_free(&state->guests);
    sp_members_free(&state->finalists);
}
