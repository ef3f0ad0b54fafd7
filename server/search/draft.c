/* draft.c: adds individuals to a plan, and finds them again once they have driven. */
#include "server/search/draft.h"

#include <assert.h>

#include "common/memory.h"

sp_individual *sp_draft_add(sp_draft *draft, sp_terms terms, sp_origin origin,
                            const sp_chromosome *rules, json_t *parents)
{
    sp_plan *plan = draft->plan;
    assert(terms.runs > 0 && terms.runs <= SP_MAX_ROUND_RUNS - plan->runs);
    if (plan->count == draft->capacity) {
        draft->capacity = SP_MAX(2 * draft->capacity, 16);
        plan->individuals = sp_resize(plan->individuals, draft->capacity, sizeof(sp_individual));
    }
    sp_individual *individual = &plan->individuals[plan->count];
    *individual = (sp_individual){
        .id = plan->first_id + (int64_t)plan->count,
        .generation = plan->progress.generations + (draft->state.stage == SP_SEARCHING),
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

sp_individual *sp_draft_repeat(sp_draft *draft, sp_terms terms, const sp_member *member)
{
    json_t *parents = sp_members_ids(member, 1);
    sp_individual *individual = sp_draft_add(draft, terms, member->origin, &member->rules, parents);
    json_decref(parents);
    return individual;
}

sp_stream sp_draft_stream(const sp_draft *draft, sp_purpose purpose)
{
    sp_stream stream = sp_stream_for(draft->job->seed, purpose);
    stream = sp_stream_branch(stream, (uint64_t)draft->plan->progress.generations);
    return sp_stream_branch(stream, (uint64_t)draft->state.step * SP_STAGES + draft->state.stage);
}

sp_physics sp_draft_physics(const sp_draft *draft)
{
    bool screening = draft->state.on_twin && draft->state.stage == SP_SEARCHING;
    return screening ? SP_PHYSICS_KINEMATIC : draft->job->physics;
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
