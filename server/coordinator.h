/* coordinator.h: the server's present: its role, its jobs and its workers.
 *
 * Memory runs ahead of PostgreSQL. A change is made here at once and queued for the next commit,
 * and whatever tells the outside of it (an ack, an HTTP reply) waits for that commit. If a commit
 * fails, or its fate is unknown, all of this is thrown away and read again. So recovering from a
 * crash is the only recovery there is, and it runs at every start. */
#pragma once
#include "common/list.h"
#include "os/log.h"
#include "proto/connection.h"
#include "server/access.h"
#include "server/store/store.h"

typedef enum sp_server_role {
    SP_STARTING,      /* Connecting, migrating or reading its jobs. */
    SP_STANDING_BY,   /* Another server leads. */
    SP_LEADING,       /* The only role in which there are jobs and workers. */
    SP_DATABASE_AWAY, /* Until the connection has been made again. */
    SP_STOPPED,
} sp_server_role;

typedef struct sp_counters {
    int64_t reports;
    int64_t runs;
    int64_t leases_expired;
    int64_t runs_checked;
    int64_t disagreements;
    int64_t workers_refused;
} sp_counters;

typedef struct sp_coordinator_events {
    void (*ready)(void *owner); /* It leads or stands by; this can come more than once. */
    void (*fatal)(void *owner, const sp_error *why);
} sp_coordinator_events;

typedef struct sp_coordinator {
    /* Set by the owner before the start. */
    uv_loop_t *loop;
    const sp_log *log;
    const sp_access *access;
    const char *conninfo;
    double lease_s;
    size_t max_connections;
    const sp_coordinator_events *events;
    void *owner;

    sp_server_role role;
    sp_error trouble; /* Why it does not lead. */
    bool winding_down;
    sp_db *db;     /* Holds the leader's lock, and takes every write. */
    sp_db *reader; /* For pages of history, which must not hold up a commit. */
    struct sp_candidacy *candidacy;

    sp_list trainings; /* Of sp_training, oldest first. */
    sp_list workers;   /* Of sp_worker, welcomed. */
    sp_list strangers; /* Of sp_worker, yet to say hello; oldest first. */
    size_t worker_count;
    size_t stranger_count;
    sp_allowance worker_memory;
    sp_allowance stranger_memory;
    json_t *set_aside;   /* {id, name, host, reason} of each worker that lost a disagreement. */
    json_t *turned_away; /* {name, host, reason} of the latest few. */

    int64_t last_task;
    double fair_clock_s; /* The usage of the job that was served last. */
    bool offer_again;    /* Work may lie open beside an idle worker. */
    double steady_s;
    double read_at_s;
    sp_counters counters;
} sp_coordinator;

static inline double sp_database_deadline_s(const sp_coordinator *self)
{
    return 2 * self->lease_s + 3;
}

void sp_coordinator_start(sp_coordinator *self);

/* Call some twenty times a second. */
void sp_coordinator_tick(sp_coordinator *self);

/* Seconds on a clock that stands still while this process does, so that our own freeze does not
 * run out everyone's leases. */
double sp_coordinator_now(sp_coordinator *self);

/* Fails with SP_EUNAVAILABLE and the cause, unless it leads and its commits go through. */
int sp_coordinator_check(const sp_coordinator *self, sp_error *err);

/* Drops all jobs and workers, and takes a role other than the lead. */
void sp_coordinator_step_down(sp_coordinator *self, sp_server_role role, const sp_error *why);

/* Recalls every task and gives out no more. It is quiet once they are back and committed. */
void sp_coordinator_wind_down(sp_coordinator *self);
bool sp_coordinator_is_quiet(const sp_coordinator *self);

void sp_coordinator_stop(sp_coordinator *self);
