/* worker.h: a worker's connection as the coordinator sees it, from a stranger's first byte on. */
#pragma once
#include "proto/hello.h"
#include "server/training.h"

typedef struct sp_worker {
    sp_list in_coordinator;
    sp_coordinator *coordinator;
    sp_connection *connection; /* NULL once it has been dropped. */
    int holds;                 /* The connection, and each ack that waits for a commit. */
    sp_address peer;
    bool welcomed;
    bool leaving;
    sp_hello hello;
    double heard_at_s; /* For a stranger, when it connected. */

    sp_list leases; /* Of sp_lease, oldest first: so those past its slots are waiting. */
    int lease_count;
    int64_t sent_jobs[SP_KEPT_JOBS];
    size_t sent_job_count;

    double slowness;        /* Its time for a run, over the usual. */
    double benched_until_s; /* After it let a lease run out. */
    double audit_credit;    /* Runs of its own that are due to be checked. */
    int64_t runs;
    sp_cost cost;
} sp_worker;

/* For uv_listen, on a listener whose data is the coordinator. */
void sp_worker_accept(uv_stream_t *listener, int status);

/* Drops those that have been silent too long, and ends leases that make no progress. */
void sp_workers_sweep(sp_coordinator *coordinator, double now);

bool sp_worker_can_drive(const sp_worker *worker, const sp_training *training);

/* Releases the caller's reference to the message. */
void sp_worker_send(sp_worker *worker, json_t *message);

/* Sends the job's description, unless the worker still has it. */
void sp_worker_send_job(sp_worker *worker, const sp_training *training);

/* Acknowledges a report once all that is queued has committed. */
void sp_worker_ack(sp_worker *worker, int64_t task, int64_t sequence);

/* Makes it take no more tasks. With `ask`, it is also asked to hand back what it has and exit. */
void sp_worker_leave(sp_worker *worker, bool ask);

/* Each of these ends the connection, reopens its runs, and may free the worker. Those sent away
 * are told why, and come back if that is SP_EUNAVAILABLE. A refusal is logged and listed too. */
void sp_worker_drop(sp_worker *worker, const char *why);
void sp_worker_send_away(sp_worker *worker, const sp_error *why);
void sp_worker_refuse(sp_worker *worker, const sp_error *why);

/* Lets it in, once its hello has been found good. */
void sp_worker_welcome(sp_worker *worker);

/* handshake.c: welcomes the worker, or says why not. */
int sp_worker_take_hello(sp_worker *worker, json_t *message, sp_error *err);

/* reports.c: fails for a report that no honest worker makes. The worker may be gone afterwards. */
int sp_worker_take_report(sp_worker *worker, json_t *message, sp_error *err);
