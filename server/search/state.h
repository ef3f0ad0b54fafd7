/* state.h: all that the search remembers between rounds. A plan's `memory` is this, as JSON. */
#pragma once
#include "server/search/levels.h"
#include "server/search/members.h"

typedef enum sp_stage {
    SP_SEARCHING,  /* Generations, until a stop is reached. */
    SP_REFINING,   /* After a search on the twin: a few more generations, on ODE. */
    SP_PICKING,    /* Heats among the finalists. */
    SP_VALIDATING, /* Champion and baseline on the held-out seeds. */
    SP_DONE,
    SP_STAGES
} sp_stage;

extern const char *const sp_stage_names[SP_STAGES];

enum {
    SP_KEPT_GUESTS = 3,
    SP_MAX_FINALISTS = 16,
};

typedef struct sp_state {
    sp_stage stage;
    int64_t step; /* Rounds finished in this stage; while searching, see progress.generations. */

    /* The strategy's. */
    int64_t spent;        /* Runs that it has learnt from, which its schedules follow. */
    sp_members parents;   /* Best first, and never empty. */
    bool stale;           /* Their scores are from another physics or model. */
    sp_evidence evidence; /* For `surrogate` alone. */
    sp_levels log_odds;   /* For `odds` alone: what it draws from, */
    sp_levels chances;    /* and the running mean of that, which gives its answer. */

    int64_t probed_at;  /* `spent` at the last probe. */
    sp_members answers; /* Earlier answers that are worth a place in the finals. */
    sp_members guests;  /* The best injected individuals, likewise. */

    bool on_twin;
    int64_t checked_at; /* `spent` when twin and ODE were last compared; 0 before that. */
    int64_t ode_spent;  /* Of search.ode_runs. */

    sp_members finalists; /* Best first, once they have driven. */
    size_t contenders;    /* The first so many of them are still in the running. */
} sp_state;

/* The caller frees each state that these fill in, after a failure too. */
sp_state sp_state_begin(const sp_job *job);
int sp_state_from_json(const sp_job *job, json_t *json, sp_state *state, sp_error *err);

json_t *sp_state_to_json(const sp_job *job, const sp_state *state);
void sp_state_free(sp_state *state);
