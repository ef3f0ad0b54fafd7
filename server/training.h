/* training.h: a job as the coordinator holds it: its state, its round, and what is leased of it. */
#pragma once
#include "server/coordinator.h"
#include "server/round.h"

/* submit -> running <-> paused; running -> finished -> running, with a larger stop;
 * running -> failed -> running, on resume; any but finished -> cancelled, for good. */
typedef enum sp_job_state {
    SP_RUNNING,
    SP_PAUSED,
    SP_FINISHED,
    SP_CANCELLED,
    SP_JOB_FAILED,
    SP_JOB_STATES
} sp_job_state;

extern const char *const sp_job_state_names[SP_JOB_STATES];

/* The time that workers have lately spent, and the runs they made in it. Both fade. */
typedef struct sp_cost {
    double seconds;
    double runs;
} sp_cost;

typedef struct sp_training {
    sp_list in_coordinator;
    sp_coordinator *coordinator;

    /* What is stored. */
    int64_t id;
    sp_job *job;
    int64_t model_version;
    sp_job_state state;
    char reason[sizeof((sp_error){0}).message];
    double seconds;
    json_t *notes;
    int64_t changed; /* The sp_db_mark of the latest change to these, or to the plan. */

    /* The round in hand. It is earlier than the last while runs of the past are redone. */
    sp_plan *plan;
    sp_round *round;     /* NULL while it is being read. */
    int64_t reading;     /* Tells the latest reading from ones that it has overtaken. */
    int64_t number;      /* Of the round. */
    int64_t last_number; /* Of the job's last round. */
    int64_t key;
    int64_t pool_size; /* Before the last round. */
    int barren_rounds; /* In a row, without one run that could be driven. */

    sp_list leases; /* Of sp_lease. */
    sp_list audits; /* Of sp_audit. */
    size_t audit_count;
    int64_t slots; /* Of the workers that can drive it. */
    sp_cost costs[SP_PHYSICS_COUNT];
    double usage_s; /* What it has had of the workers, for fair shares. */
    double clocked_at_s;
    double running_since_s;
} sp_training;

/* A job's life: training.c */

sp_training *sp_training_named(const sp_coordinator *coordinator, const char *name);
sp_training *sp_training_with_id(const sp_coordinator *coordinator, int64_t id);

/* Takes over the job. */
sp_training *sp_training_create(sp_coordinator *coordinator, sp_job *job);

/* From a row of the store. Its round follows with the next commit. */
int sp_training_restore(sp_coordinator *coordinator, const json_t *row, sp_error *err);

/* Takes a job that was submitted again. A larger stop extends it. */
int sp_training_amend(sp_training *self, const json_t *given, sp_error *err);

/* Renames it to the first free one of NAME.1, NAME.2, ..., and pauses it. */
int sp_training_retire(sp_training *self, sp_error *err);

/* What a person can ask for. Asking again is harmless. */
int sp_training_pause(sp_training *self, sp_error *err);
int sp_training_resume(sp_training *self, sp_error *err);
int sp_training_cancel(sp_training *self, sp_error *err);
int sp_training_prune(sp_training *self, sp_error *err);
int sp_training_inject(sp_training *self, const sp_chromosome *rules, sp_error *err);
int sp_training_delete(sp_training *self, sp_error *err); /* Frees it too. */

/* Every change of state goes through here, and is logged and stored. `reason` may be NULL. */
void sp_training_enter(sp_training *self, sp_job_state state, const char *reason);

/* Logs something that the user should be told, and stores it with the job. */
void sp_training_note(sp_training *self, const char *event, const char *format, ...) SP_PRINTF(3);

void sp_training_save(sp_training *self);

/* Brings `seconds` up to date. They pass only while it runs and has workers. */
void sp_training_clock(sp_training *self);

/* Frees it, and leaves what is stored. */
void sp_training_forget(sp_training *self);

/* From round to round: rounds.c */

sp_round_id sp_training_round_id(const sp_training *self);

/* Takes over the plan, and stores it as round `number`, the last. */
void sp_training_open_round(sp_training *self, sp_plan *plan, int64_t number);

/* Drops the round in hand with its leases, and reads the one to work on from the store. */
void sp_training_read_round(sp_training *self);

/* Closes the round and opens the next, if the job runs and all its runs have ended. */
void sp_training_advance(sp_training *self);

/* Makes an earlier round the last again. */
void sp_training_go_back(sp_training *self, int64_t number);

/* What users see: status.c */

json_t *sp_training_status(sp_training *self);

/* What one run is expected to take on a usual slot, or 0 until one has been measured. */
static inline double sp_training_run_s(const sp_training *self, sp_physics physics)
{
    const sp_cost *cost = &self->costs[physics];
    return cost->runs > 0 ? cost->seconds / cost->runs : 0;
}
