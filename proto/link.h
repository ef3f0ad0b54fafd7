/* link.h: a worker's side of the protocol.
 *
 * It finds the server, says hello, and keeps every report until it is acknowledged. When the
 * connection breaks it dials again, with jittered back-off, claims its tasks and reports again; so
 * its owner just keeps driving. No event comes from within one of these calls. */
#pragma once
#include <uv.h>

#include "os/log.h"
#include "proto/hello.h"
#include "proto/report.h"

typedef struct sp_link sp_link;

/* A task in the owner's hands. It is gone after its last report, or after `revoked` returns. */
typedef struct sp_assignment {
    sp_ticket ticket;
    json_t *job;     /* The `job` message: its "job" is a key, and its "spec" is for sp_job_read. */
    json_t *message; /* The `task` message, for sp_task_read. */
    void *owner_data;
} sp_assignment;

typedef struct sp_link_events {
    /* There can be up to twice as many as slots, so that the next is at hand when one ends. */
    void (*assigned)(void *owner, sp_assignment *assignment);
    /* Report its latest legs soon, with SP_TASK_HANDED_BACK. */
    void (*recalled)(void *owner, sp_assignment *assignment);
    /* Stop driving it, and report nothing more. */
    void (*revoked)(void *owner, sp_assignment *assignment);
    /* The server asks the worker to hand everything back and leave. May be NULL. */
    void (*drained)(void *owner);
    /* Dialling again would not help, so the link has stopped. It has logged why. */
    void (*turned_away)(void *owner, const sp_error *why);
    /* The server has acknowledged everything, and no task is held. May be NULL. */
    void (*settled)(void *owner);
} sp_link_events;

/* The join and the hello are copied; the link draws hello->id and fills in what is empty of its
 * name and host. The log, which may be NULL, and the events are borrowed. */
sp_link *sp_link_open(uv_loop_t *loop, const sp_join *join, const sp_hello *hello,
                      const sp_log *log, const sp_link_events *events, void *owner);

/* `body` is what sp_draft_write wrote. Report at least every task->report_every_s. */
void sp_link_report(sp_link *link, sp_assignment *assignment, sp_task_state state, const char *body,
                    size_t size);

/* Tells the server to send no more tasks. */
void sp_link_leave(sp_link *link);

bool sp_link_is_connected(const sp_link *link);
bool sp_link_is_settled(const sp_link *link);

/* How long the server waits for progress. */
double sp_link_lease_s(const sp_link *link);

/* Frees the link and its assignments once the loop has run again. No event comes after this. */
void sp_link_close(sp_link *link);

/* Takes the join string from `text`, else from the file, else from STEERPOOL_JOIN, else uses the
 * default port on loopback. A missing token comes from token_file or STEERPOOL_TOKEN. Any may be
 * NULL. Plain TCP to another machine is refused unless it is allowed. */
int sp_link_find_server(const char *text, const char *join_file, const char *token_file,
                        bool allow_plain, sp_join *join, sp_error *err);
