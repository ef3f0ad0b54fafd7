/* planner.h: the next plan while it is being made, and the round that it follows from. */
#pragma once
#include "common/random.h"
#include "server/search/state.h"

typedef struct sp_planner {
    const sp_job *job;
    sp_state state;
    sp_plan *plan;
    size_t capacity; /* Of plan->individuals. */
} sp_planner;

/* The terms on which individuals drive. Those with the same terms meet the same routes. */
typedef struct sp_terms {
    sp_role role;
    sp_physics physics;
    uint64_t seed;
    uint32_t runs;
} sp_terms;

/* A round that has been driven. */
typedef struct sp_driven {
    const sp_plan *plan;
    const sp_outcome *outcome;
} sp_driven;

/* Adds an individual, which takes a reference of its own to `parents`. */
sp_individual *sp_planner_add(sp_planner *planner, sp_terms terms, sp_origin origin,
                              const sp_chromosome *rules, json_t *parents);

/* Adds an individual with a member's rules, whose parent that member is. */
sp_individual *sp_planner_repeat(sp_planner *planner, sp_terms terms, const sp_member *member);

/* A stream that no other round of the job has. */
sp_stream sp_planner_stream(const sp_planner *planner, sp_purpose purpose);

/* What the generations drive on now. */
sp_physics sp_planner_physics(const sp_planner *planner);

/* The index of the first individual that fits, or -1. SP_ORIGINS fits any origin. */
int sp_driven_find(sp_driven driven, sp_role role, sp_origin origin, sp_physics physics);

/* Replaces one of a progress's scores with that of individual `index`. */
void sp_driven_publish(sp_driven driven, int index, json_t **score);
