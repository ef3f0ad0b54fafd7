/* search.h: a job's course from its start to its champion, as a pure function.
 *
 * Training is a chain of rounds. A plan lists the individuals that drive in one round, and holds
 * all that the search remembers. The next plan follows from a plan and its runs' totals, and from
 * nothing else: no clock, socket or database. So any round can be stored, and gone back to.
 *
 * An individual is scored once, in one round. To score its rules again, the search makes a new
 * individual with another role, whose parent it is. */
#pragma once
#include "common/fitness.h"

typedef enum sp_role {
    SP_ROLE_POOL,     /* Bred, injected or the start: a member of the gene pool. */
    SP_ROLE_PROBE,    /* The strategy's answer so far, on fresh seeds. */
    SP_ROLE_FINALIST, /* A candidate for champion, on fresh seeds. */
    SP_ROLE_CHAMPION, /* This and the baseline drive the held-out seeds. */
    SP_ROLE_BASELINE,
    SP_ROLES
} sp_role;

extern const char *const sp_role_names[SP_ROLES];

typedef struct sp_individual {
    int64_t id; /* From 1 up within a job, in the order of the plans. */
    int64_t generation;
    sp_role role;
    const char *origin; /* A static word for where its rules came from: "start", "bred", ... */
    sp_chromosome chromosome;
    json_t *parents; /* Owned: a list of ids. */
    sp_physics physics;
    uint64_t seed;      /* Of its first run; see sp_run_seed. */
    uint32_t first_run; /* A round numbers its runs from 0, individual after individual. */
    uint32_t runs;
} sp_individual;

/* How far the search had come when it made a plan. */
typedef struct sp_progress {
    const char *stage;   /* Static: "searching", "refining", "picking", "validating" or "done". */
    bool searching;      /* False once a `stop` has been reached. */
    int64_t generations; /* Finished. */
    int64_t runs;        /* Those of finished generations: what stop.runs counts. */
    /* Owned scores, as sp_score_to_json makes them plus "individual"; NULL until known. */
    json_t *best; /* The best so far, from seeds that did not choose it. */
    json_t *champion;
    json_t *baseline;
    json_t *twin; /* Owned: how well twin and ODE agree; NULL for a job without a twin. */
    /* The runs that are still to come under each physics, this plan's included: an estimate, and
     * INFINITY when it cannot be told. */
    double runs_ahead[SP_PHYSICS_COUNT];
} sp_progress;

typedef struct sp_plan {
    sp_individual *individuals; /* Owned. There are none exactly when the job is finished. */
    size_t count;
    int64_t first_id; /* Of its individuals, which have consecutive ids. */
    uint32_t runs;    /* At most SP_MAX_ROUND_RUNS. */
    sp_progress progress;
    json_t *memory; /* Owned, and the search's own. Its size does not grow with the job's length. */
    char note[256]; /* Something for the job's log, such as giving up the twin; mostly empty. */
} sp_plan;

/* What came of a plan. All borrowed. */
typedef struct sp_outcome {
    const sp_mileage *runs; /* plan->runs of them. */
    const sp_score *scores; /* One an individual. For one that failed, its runs mean nothing. */
    double seconds;         /* Of training so far, for stop.seconds. */
    /* Rule bases that a person wants in the next generation. They are taken, all of them, exactly
     * when the next plan is still searching. */
    const sp_chromosome *injected;
    size_t injected_count;
} sp_outcome;

/* The caller frees every plan that these make. */
sp_plan *sp_search_begin(const sp_job *job);

/* Fails only when no champion can be had, as when every finalist failed.
 *
 * To extend a job, call this again on its last plan that was searching, with the larger `stop`:
 * no plan depends on `stop` until it is reached, so the job goes on as if it had never ended. */
int sp_search_advance(const sp_job *job, const sp_plan *plan, const sp_outcome *outcome,
                      sp_plan **next, sp_error *err);

/* For a job stored under an older model: a plan to stand in place of `plan`, which forgets every
 * score and drives the parents again. Ids go on from the first of `plan`'s. */
sp_plan *sp_search_rescore(const sp_job *job, const sp_plan *plan);

/* A plan as it is stored. Every later release must read what an earlier one wrote. */
json_t *sp_plan_to_json(const sp_plan *plan);
int sp_plan_from_json(const sp_job *job, json_t *json, sp_plan **plan, sp_error *err);

void sp_plan_free(sp_plan *plan);
