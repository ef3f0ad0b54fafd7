/* planner.c: adds individuals to a plan, and finds them again once they have driven. */
#include "server/search/planner.h"

#include <assert.h>

#include "common/memory.h"

sp_individual *sp_planner_add(sp_planner *planner, sp_terms terms, sp_origin origin,
                              const sp_chromosome *rules, json_t *parents)
{
    sp_plan *plan = planner->plan;
    assert(terms.runs > 0 && terms.runs <= SP_MAX_ROUND_RUNS - plan->runs);
    if (plan->count == planner->capacity) {
        planner->capacity = SP_MAX(2 * planner->capacity, 16);
        plan->individuals = sp_resize(plan->individuals, planner->capacity, sizeof(sp_individual));
    }
    sp_individual *individual = &plan->individuals[plan->count];
    *individual = (sp_individual){
        .id = plan->first_id + (int64_t)plan->count,
        .generation = plan->progress.generations + (planner->state.stage == SP_SEARCHING),
        .role = terms.role,
        .origin = sp_origin_names[origin],
        .chromosome = *rules,
        .parents = json_incref(parents),
        .physics = terms.physics,
        .seed = terms.seed,
        .first_run = plan->runs,
        .runs = terms.runs,
    };
    plan->count++;
    plan->runs += terms.runs;
    return individual;
}

sp_individual *sp_planner_repeat(sp_planner *planner, sp_terms terms, const sp_member *member)
{
    json_t *parents = sp_members_ids(member, 1);
    sp_individual *individual =
        sp_planner_add(planner, terms, member->origin, &member->rules, parents);
    json_decref(parents);
    return individual;
}

sp_stream sp_planner_stream(const sp_planner *planner, sp_purpose purpose)
{
    sp_stream stream = sp_stream_for(planner->job->seed, purpose);
    stream = sp_stream_branch(stream, (uint64_t)planner->plan->progress.generations);
    return sp_stream_branch(stream,
                            (uint64_t)planner->state.step * SP_STAGES + planner->state.stage);
}

sp_physics sp_planner_physics(const sp_planner *planner)
{
    bool screening = planner->state.on_twin && planner->state.stage == SP_SEARCHING;
    return screening ? SP_PHYSICS_KINEMATIC : planner->job->physics;
}

int sp_driven_find(sp_driven driven, sp_role role, sp_origin origin, sp_physics physics)
{
    for (size_t i = 0; i < driven.plan->count; i++) {
        const sp_individual *individual = &driven.plan->individuals[i];
        if (individual->role == role && individual->physics == physics &&
            (origin == SP_ORIGINS || sp_origin_of(individual) == origin)) {
            return (int)i;
        }
    }
    return -1;
}

void sp_driven_publish(sp_driven driven, int index, json_t **score)
{
    const sp_individual *individual = &driven.plan->individuals[index];
    json_decref(*score);
    *score = sp_score_to_json(&driven.outcome->scores[index], &individual->chromosome,
                              individual->physics);
    sp_json_set(*score, "individual", json_integer(individual->id));
}
