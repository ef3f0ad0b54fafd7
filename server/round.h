/* round.h: the ledger of one round: which of its runs have ended, are leased, or are still open.
 *
 * Only what has ended, and the checkpoints, are stored. Leases are forgotten in a restart. */
#pragma once
#include "proto/task.h"
#include "server/search/search.h"

enum {
    SP_MAX_CRASHES = 3,  /* Of one run, before it counts as failed. */
    SP_MAX_FAILURES = 2, /* Of one individual's runs, before its others are given up. */
};

typedef struct sp_run_state {
    bool ended;
    bool suspect;     /* It was in a task that crashed, so it now drives alone. */
    uint8_t holders;  /* Leases that cover it. */
    uint8_t attempts; /* Leases that have covered it, up to 255. */
    uint8_t crashes;
} sp_run_state;

typedef struct sp_span {
    uint32_t first;
    uint32_t count;
} sp_span;

typedef struct sp_round {
    const sp_plan *plan; /* Borrowed. */
    sp_mileage *runs;    /* Each run's latest totals. */
    sp_run_state *states;
    uint32_t remaining; /* Runs that have not ended. */
    uint32_t open;      /* Those of them that nobody holds. */
    uint32_t cursor;    /* No run before this one is open. */
    char **failures;    /* For each individual, why it failed, or NULL. */
    json_t *resumes;    /* From a run's number to its item for a task's "resume". */
    sp_mileage *voided; /* What a worker that was set aside had reported; NULL if there is none. */
} sp_round;

sp_round *sp_round_open(const sp_plan *plan);
void sp_round_free(sp_round *round);

const sp_individual *sp_round_individual(const sp_round *round, uint32_t run);

/* The next open runs that can share a task, up to `most`; none if no run is open. */
sp_span sp_round_next_open(sp_round *round, uint32_t most);

/* The span without the runs at its ends that have ended. */
sp_span sp_round_trim(const sp_round *round, sp_span span);

/* The highest attempt under which any of the runs has been leased. */
int sp_round_attempts(const sp_round *round, sp_span span);

/* Whether a lease from before a broken connection may go on: no later one has replaced it. */
bool sp_round_can_claim(const sp_round *round, sp_span span, int64_t attempt);

void sp_round_hold(sp_round *round, sp_span span, int64_t attempt);
void sp_round_release(sp_round *round, sp_span span);

/* Each returns false, and changes nothing, for what the round knows already. */
bool sp_round_add_leg(sp_round *round, uint32_t run, const sp_mileage *totals);
bool sp_round_end_run(sp_round *round, uint32_t run, const sp_mileage *totals, const char *failure);

/* Takes over the reference to `resume`, which holds a run's number, totals and checkpoint. */
void sp_round_set_resume(sp_round *round, uint32_t run, json_t *resume);

/* After a crash in `span`. Returns true if that was one run, which has had its last try. */
bool sp_round_blame(sp_round *round, sp_span span);

void sp_round_void_run(sp_round *round, uint32_t run, const sp_mileage *totals);
bool sp_round_differs_from_voided(const sp_round *round);

/* A task's "series" and "resume" for the span, as new references. */
json_t *sp_round_series(const sp_round *round, sp_span span);
json_t *sp_round_resumes(const sp_round *round, sp_span span);

/* An individual's score from its runs so far. */
sp_score sp_round_score(const sp_round *round, const sp_job *job, size_t individual);

/* An individual with that score, as it is stored and shown. */
json_t *sp_round_describe(const sp_round *round, size_t individual, const sp_score *score);
