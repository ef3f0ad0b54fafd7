/* audit.h: catches a worker that gives wrong bits, by repeating some of its runs on another.
 *
 * Training does not wait for an audit, but a job does not finish with one open. When two workers
 * disagree, others vote until two agree. A loser is set aside, and all its runs are redone. */
#pragma once
#include "server/lease.h"

typedef struct sp_audit {
    sp_list in_training;
    sp_physics physics;
    uint32_t runs;
    json_t *series; /* As in a task, so that it outlives its round. */
    json_t *votes;  /* {id, name, host, digest}; the first is the worker's that is checked. */
    int64_t opened_in_round;
    double opened_at_s;
    bool of_failure; /* The run failed, so a crash is an answer too. */
    sp_lease *lease; /* NULL while it waits for a worker. */
    int attempts;
    int64_t stalled_worker; /* The latest that let its lease run out. */
} sp_audit;

/* Opens an audit of some of a finished task's runs, if enough of its worker's are due. */
void sp_audit_sample(const sp_lease *lease);

/* Opens an audit of these runs, which the lease has ended, if another worker could repeat them. */
bool sp_audit_open(const sp_lease *lease, sp_span span);

/* `lease` is NULL when it waits again. Those that wait are kept at the front of the job's list. */
void sp_audit_set_lease(sp_training *training, sp_audit *audit, sp_lease *lease);

/* One that waits and that the worker can vote on, or NULL. With no worker, any that waits. */
sp_audit *sp_audit_next(const sp_training *training, const sp_worker *worker);

/* Counts what an audit's lease has repeated, and ends the lease. It may drop any worker. */
void sp_audit_vote(sp_lease *lease, bool crashed);

/* Gives up checks that nobody is left to make, and pauses a job whose disagreement nobody can
 * decide. Returns how many audits are still open. */
size_t sp_audits_tend(sp_training *training);

/* Disagreements are stored with their job; mere samples are not. */
json_t *sp_audits_disputed(const sp_training *training);
void sp_audits_restore(sp_training *training, json_t *disputes);
void sp_audits_drop(sp_training *training);
