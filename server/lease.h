/* lease.h: a worker's time-limited hold on a task.
 *
 * Leases live in memory alone. After a restart, or a broken connection, a worker claims what it
 * still holds by its ticket; since a run ends only once, nothing can count twice. */
#pragma once
#include "server/worker.h"

typedef struct sp_lease {
    sp_ticket ticket;
    sp_worker *worker;
    sp_training *training;
    sp_physics physics;
    sp_list in_worker;
    sp_list in_training;

    /* For a task that repeats another worker's runs: what it checks, and its totals so far. */
    struct sp_audit *audit;
    sp_mileage *repeated;

    double issued_at_s;
    double progressed_at_s;
    int64_t sequence;  /* Of its latest report. */
    uint64_t last_leg; /* Identifies the latest leg that it reported. */
    uint32_t ended;    /* Runs that it was the first to end. */
    bool from_scratch; /* None of its runs was begun elsewhere. */
    bool hedged;       /* Its runs have been offered to another worker too. */
    bool recalled;
} sp_lease;

static inline sp_span sp_lease_span(const sp_lease *lease)
{
    return (sp_span){lease->ticket.first, lease->ticket.count};
}

/* Both send the worker its task. */
sp_lease *sp_lease_runs(sp_worker *worker, sp_training *training, sp_span span);
void sp_lease_audit(sp_worker *worker, sp_training *training, struct sp_audit *audit);

/* Lets a worker go on with a task from an earlier connection, or revokes it. */
void sp_lease_claim(sp_worker *worker, const sp_ticket *ticket);

sp_lease *sp_lease_find(const sp_worker *worker, int64_t task);
void sp_lease_renew(sp_lease *lease, double now);

/* Both free the lease, and reopen its runs that have not ended. Revoking tells the worker. */
void sp_lease_end(sp_lease *lease);
void sp_lease_revoke(sp_lease *lease);

void sp_leases_expire(sp_worker *worker, double now);
void sp_leases_recall(sp_training *training);
void sp_leases_revoke(sp_training *training);
void sp_leases_revoke_round(sp_training *training); /* Audits go on. */

/* Tells a worker to forget a task that is not, or no longer, leased to it. */
void sp_task_revoke(sp_worker *worker, int64_t task);
