/* plan.c: a plan as it is stored.
 *
 * A generation's individuals differ in little but their rules, so neighbours that agree in all
 * else but their seeds are stored as one batch. Ids and run numbers follow from the order. */
#include <math.h>
#include <stdlib.h>

#include "common/chromosome.h"
#include "common/memory.h"
#include "server/search/planner.h"

#define FORMAT 1
#define MAX_INDIVIDUALS (2 * SP_MAX_POPULATION + SP_MAX_INJECTIONS + SP_MAX_FINALISTS)

const char *const sp_role_names[SP_ROLES] = {"pool", "probe", "finalist", "champion", "baseline"};

static bool share_batch(const sp_individual *a, const sp_individual *b)
{
    return a->generation == b->generation && a->role == b->role && a->origin == b->origin &&
           a->physics == b->physics && a->runs == b->runs && json_equal(a->parents, b->parents);
}

static json_t *batch_to_json(const sp_individual *first, const sp_individual *end)
{
    const sp_individual *last_reseeded = first;
    json_t *rules = json_array();
    for (const sp_individual *individual = first; individual < end; individual++) {
        sp_json_append(rules,
                       json_string_nocheck(sp_chromosome_digits(&individual->chromosome).text));
        last_reseeded = individual->seed != last_reseeded->seed ? individual : last_reseeded;
    }
    json_t *seeds = json_array(); /* The last one holds for the rest. */
    for (const sp_individual *individual = first; individual <= last_reseeded; individual++) {
        sp_json_append(seeds, json_integer((json_int_t)individual->seed));
    }
    return sp_json_pack("{s:I, s:s, s:s, s:s, s:i, s:O, s:o, s:o}", "generation",
                        (json_int_t)first->generation, "role", sp_role_names[first->role], "origin",
                        first->origin, "physics", sp_physics_names[first->physics], "runs",
                        (int)first->runs, "parents", first->parents, "seeds", seeds, "rules",
                        rules);
}

static json_t *progress_to_json(const sp_progress *progress)
{
    json_t *ahead = json_object();
    for (sp_physics physics = 0; physics < SP_PHYSICS_COUNT; physics++) {
        sp_json_set(ahead, sp_physics_names[physics],
                    sp_json_number(progress->runs_ahead[physics]));
    }
    return sp_json_pack("{s:I, s:I, s:O?, s:O?, s:O?, s:O?, s:o}", "generations",
                        (json_int_t)progress->generations, "runs", (json_int_t)progress->runs,
                        "best", progress->best, "champion", progress->champion, "baseline",
                        progress->baseline, "twin", progress->twin, "runs_ahead", ahead);
}

json_t *sp_plan_to_json(const sp_plan *plan)
{
    json_t *batches = json_array();
    for (size_t first = 0, end = 0; first < plan->count; first = end) {
        while (end < plan->count &&
               share_batch(&plan->individuals[first], &plan->individuals[end])) {
            end++;
        }
        sp_json_append(batches, batch_to_json(plan->individuals + first, plan->individuals + end));
    }
    return sp_json_pack("{s:i, s:I, s:o, s:o, s:O, s:o}", "format", FORMAT, "first_id",
                        (json_int_t)plan->first_id, "batches", batches, "progress",
                        progress_to_json(&plan->progress), "memory", plan->memory, "note",
                        sp_json_text(plan->note));
}

/* A list of whole numbers that JSON holds exactly. Borrowed. */
static json_t *read_wholes(sp_fields *fields, const char *key, size_t min_count, size_t max_count)
{
    size_t count = sp_field_list(fields, key, min_count, max_count);
    json_t *list = sp_field(fields, key);
    bool sound = json_is_array(list);
    for (size_t i = 0; i < count; i++) {
        const json_t *item = json_array_get(list, i);
        sound &= json_is_integer(item) && (uint64_t)json_integer_value(item) <= SP_JSON_MAX_WHOLE;
    }
    if (!sound) {
        sp_field_fail(fields, key, "must be a list of whole numbers");
    }
    return list;
}

static void read_batch(sp_planner *planner, sp_fields batch)
{
    const sp_job *job = planner->job;
    int64_t generation = sp_field_whole(&batch, "generation", SP_REQUIRED, 0, SP_JSON_MAX_WHOLE);
    sp_origin origin =
        (sp_origin)sp_field_choice(&batch, "origin", -1, sp_origin_names, SP_ORIGINS);
    sp_terms terms = {0};
    terms.role = (sp_role)sp_field_choice(&batch, "role", -1, sp_role_names, SP_ROLES);
    terms.physics =
        (sp_physics)sp_field_choice(&batch, "physics", -1, sp_physics_names, SP_PHYSICS_COUNT);
    if (terms.physics != job->physics &&
        !(job->search.twin && terms.physics == SP_PHYSICS_KINEMATIC)) {
        sp_field_fail(&batch, "physics", "is not this job's");
    }
    size_t count = sp_field_list(&batch, "rules", 1, MAX_INDIVIDUALS - planner->plan->count);
    size_t most_runs = (SP_MAX_ROUND_RUNS - planner->plan->runs) / SP_MAX(count, 1);
    terms.runs = (uint32_t)sp_field_whole(&batch, "runs", SP_REQUIRED, 1, (int64_t)most_runs);
    json_t *parents = read_wholes(&batch, "parents", 0, SP_MAX_RULES);
    json_t *seeds = read_wholes(&batch, "seeds", 1, count);

    for (size_t i = 0; i < count && sp_fields_status(&batch) == 0; i++) {
        const char *digits = json_string_value(json_array_get(sp_field(&batch, "rules"), i));
        sp_chromosome rules;
        sp_error why;
        if (sp_chromosome_parse(&job->controller, digits != NULL ? digits : "", &rules, &why) < 0) {
            sp_field_fail(&batch, "rules", "%s", why.message);
            break;
        }
        if (i < json_array_size(seeds)) {
            terms.seed = (uint64_t)json_integer_value(json_array_get(seeds, i));
        }
        sp_planner_add(planner, terms, origin, &rules, parents)->generation = generation;
    }
    sp_fields_close(&batch);
}

/* A new reference to a member that is an object, or NULL if it is null. */
static json_t *read_optional(sp_fields *fields, const char *key)
{
    return sp_field(fields, key) != NULL ? json_incref(sp_field_object(fields, key).object) : NULL;
}

static json_t *read_score(sp_fields *fields, const char *key, const sp_controller *controller)
{
    if (sp_field(fields, key) != NULL) {
        sp_fields score = sp_field_object(fields, key);
        sp_chromosome rules;
        sp_chromosome_field(&score, "chromosome", controller, NULL, &rules);
    }
    return read_optional(fields, key);
}

static void read_progress(sp_planner *planner, sp_fields fields)
{
    const sp_controller *controller = &planner->job->controller;
    sp_progress *progress = &planner->plan->progress;
    progress->stage = sp_stage_names[planner->state.stage];
    progress->searching = planner->state.stage == SP_SEARCHING;
    progress->generations =
        sp_field_whole(&fields, "generations", SP_REQUIRED, 0, SP_JSON_MAX_WHOLE);
    progress->runs = sp_field_whole(&fields, "runs", SP_REQUIRED, 0, SP_JSON_MAX_WHOLE);
    progress->best = read_score(&fields, "best", controller);
    progress->champion = read_score(&fields, "champion", controller);
    progress->baseline = read_score(&fields, "baseline", controller);
    progress->twin = read_optional(&fields, "twin");
    sp_fields ahead = sp_field_object(&fields, "runs_ahead");
    for (sp_physics physics = 0; physics < SP_PHYSICS_COUNT; physics++) {
        double runs = sp_json_number_at(ahead.object, sp_physics_names[physics]);
        progress->runs_ahead[physics] = runs >= 0 ? runs : INFINITY;
    }
    sp_fields_close(&fields);
}

/* The finals take their scores by position, so the plan must hold the individuals they expect. */
static bool fits_stage(const sp_plan *plan, const sp_state *state)
{
    switch (state->stage) {
    case SP_PICKING:
        return plan->count == state->contenders;
    case SP_VALIDATING:
        return plan->count >= 2 && plan->individuals[0].role == SP_ROLE_CHAMPION &&
               plan->individuals[1].role == SP_ROLE_BASELINE;
    default:
        return (plan->count == 0) == (state->stage == SP_DONE);
    }
}

static int read_plan(sp_planner *planner, json_t *json, sp_error *err)
{
    sp_plan *plan = planner->plan;
    sp_fields fields = sp_fields_open(json, "", err);
    sp_field_whole(&fields, "format", SP_REQUIRED, FORMAT, FORMAT);
    plan->memory = json_incref(sp_field(&fields, "memory"));
    if (err->code < 0 || sp_state_from_json(planner->job, plan->memory, &planner->state, err) < 0) {
        return err->code;
    }
    plan->first_id = sp_field_whole(&fields, "first_id", SP_REQUIRED, 1, SP_JSON_MAX_WHOLE);
    read_progress(planner, sp_field_object(&fields, "progress"));
    size_t batches = sp_field_list(&fields, "batches", 0, MAX_INDIVIDUALS);
    for (size_t i = 0; i < batches && err->code == 0; i++) {
        read_batch(planner, sp_field_item(&fields, "batches", i));
    }
    if (!fits_stage(plan, &planner->state)) {
        sp_field_fail(&fields, "batches", "are not those of a job that is %s",
                      plan->progress.stage);
    }
    if (sp_field(&fields, "note") != NULL) {
        snprintf(plan->note, sizeof plan->note, "%s",
                 sp_field_text(&fields, "note", NULL, sizeof plan->note - 1));
    }
    return sp_fields_close(&fields);
}

int sp_plan_from_json(const sp_job *job, json_t *json, sp_plan **plan, sp_error *err)
{
    sp_planner planner = {.job = job, .plan = sp_alloc(1, sizeof(sp_plan))};
    int status = read_plan(&planner, json, err);
    sp_state_free(&planner.state);
    if (status < 0) {
        sp_plan_free(planner.plan);
    }
    *plan = status == 0 ? planner.plan : NULL;
    return status;
}

void sp_plan_free(sp_plan *plan)
{
    if (plan == NULL) {
        return;
    }
    for (size_t i = 0; i < plan->count; i++) {
        json_decref(plan->individuals[i].parents);
    }
    free(plan->individuals);
    json_decref(plan->progress.best);
    json_decref(plan->progress.champion);
    json_decref(plan->progress.baseline);
    json_decref(plan->progress.twin);
    json_decref(plan->memory);
    free(plan);
}
