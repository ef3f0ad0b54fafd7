/* worker.c: workers' connections: their coming, their messages and their going. */
#include "server/worker.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "proto/report.h"
#include "server/lease.h"
#include "server/scheduler.h"

enum {
    MAX_UNREAD_BYTES = 16 << 20,
    MAX_WAITING_ACKS = 50000,
    MAX_STRANGERS = 4096,
    LISTED_REFUSALS = 50,
};

static void release(sp_worker *worker)
{
    if (--worker->holds == 0) {
        free(worker);
    }
}

/* A name that ends in a slash stands for every job below it, such as those of a sweep. */
static bool wants_job(const char *wanted, const char *name)
{
    size_t length = strlen(wanted);
    return strncmp(wanted, name, length) == 0 &&
           (length == 0 || name[length] == '\0' || wanted[length - 1] == '/');
}

bool sp_worker_can_drive(const sp_worker *worker, const sp_training *training)
{
    const sp_hello *hello = &worker->hello;
    const sp_job *job = training->job;
    if (worker->leaving || !hello->offers[job->physics] || !wants_job(hello->job, job->name)) {
        return false;
    }
    /* An ODE job may search on its twin. */
    return job->physics == SP_PHYSICS_EXTERNAL ? strcmp(hello->simulator, job->simulator) == 0
                                               : hello->offers[SP_PHYSICS_KINEMATIC];
}

static void count_slots(sp_worker *worker, int sign)
{
    SP_LIST_EACH (training, &worker->coordinator->trainings, sp_training, in_coordinator) {
        if (sp_worker_can_drive(worker, training)) {
            sp_training_clock(training);
            training->slots += (int64_t)sign * worker->hello.slots;
        }
    }
}

void sp_worker_send(sp_worker *worker, json_t *message)
{
    if (worker->connection != NULL) {
        sp_connection_send_json(worker->connection, message);
    } else {
        json_decref(message);
    }
}

void sp_worker_send_job(sp_worker *worker, const sp_training *training)
{
    for (size_t i = 0; i < SP_KEPT_JOBS; i++) {
        if (worker->sent_jobs[i] == training->id) {
            return;
        }
    }
    worker->sent_jobs[worker->sent_job_count++ % SP_KEPT_JOBS] = training->id;

    /* A run does not depend on these, and an older worker might not know all that is in them. */
    static const char *const withheld[] = {"search", "stop", "injections"};
    json_t *spec = sp_must(json_copy(training->job->spec));
    for (size_t i = 0; i < SP_COUNT(withheld); i++) {
        json_object_del(spec, withheld[i]);
    }
    sp_worker_send(worker, sp_json_pack("{s:s,s:I,s:o}", "type", "job", "job",
                                        (json_int_t)training->id, "spec", spec));
}

typedef struct ack {
    sp_worker *worker;
    json_int_t task;
    json_int_t sequence;
} ack;

static void on_committed(void *context, const sp_error *failure)
{
    ack *due = context;
    if (failure == NULL) {
        sp_worker_send(due->worker, sp_json_pack("{s:s,s:I,s:I}", "type", "ack", "task", due->task,
                                                 "sequence", due->sequence));
    }
    release(due->worker);
    free(due);
}

void sp_worker_ack(sp_worker *worker, int64_t task, int64_t sequence)
{
    ack *due = sp_alloc(1, sizeof *due);
    *due = (ack){worker, task, sequence};
    worker->holds++;
    sp_db_then(worker->coordinator->db, on_committed, due);
}

void sp_worker_leave(sp_worker *worker, bool ask)
{
    count_slots(worker, -1);
    worker->leaving = true;
    if (ask) {
        sp_worker_send(worker, sp_json_pack("{s:s}", "type", "drain"));
    }
    sp_db_hurry(worker->coordinator->db); /* It waits for its acks. */
}

/* The caller has dealt with the connection. */
static void forget(sp_worker *worker, const char *why)
{
    sp_coordinator *coordinator = worker->coordinator;
    worker->connection = NULL;
    sp_list_remove(&worker->in_coordinator);
    if (worker->welcomed) {
        coordinator->worker_count--;
        count_slots(worker, -1);
        SP_LIST_EACH (lease, &worker->leases, sp_lease, in_worker) {
            sp_lease_end(lease);
        }
        if (coordinator->role == SP_LEADING) {
            sp_log_event(coordinator->log, SP_INFO, "worker_left", "%s: %s", worker->hello.name,
                         worker->leaving ? "it said that it would" : why);
        }
    } else {
        coordinator->stranger_count--;
    }
    release(worker);
}

void sp_worker_drop(sp_worker *worker, const char *why)
{
    sp_connection_close(worker->connection);
    forget(worker, why);
}

void sp_worker_send_away(sp_worker *worker, const sp_error *why)
{
    const char *code = why->code == SP_EUNAVAILABLE ? "unavailable"
                       : why->code == SP_EDENIED    ? "denied"
                       : why->code == SP_ECONFLICT  ? "incompatible"
                                                    : "bad_message";
    sp_worker_send(worker,
                   sp_json_pack("{s:s,s:s,s:s,s:b}", "type", "refuse", "code", code, "message",
                                why->message, "retry", why->code == SP_EUNAVAILABLE));
    sp_connection_dismiss(worker->connection);
    forget(worker, why->message);
}

void sp_worker_refuse(sp_worker *worker, const sp_error *why)
{
    sp_coordinator *coordinator = worker->coordinator;
    const char *name = worker->hello.name[0] != '\0' ? worker->hello.name : "a stranger";
    sp_log_event(coordinator->log, SP_WARNING, "worker_refused", "%s at %s: %s", name,
                 worker->peer.host, why->message);
    coordinator->counters.workers_refused++;
    if (json_array_size(coordinator->turned_away) == LISTED_REFUSALS) {
        json_array_remove(coordinator->turned_away, 0);
    }
    sp_json_append(coordinator->turned_away,
                   sp_json_pack("{s:s,s:s,s:s}", "name", name, "host", worker->peer.host, "reason",
                                why->message));
    sp_worker_send_away(worker, why);
}

void sp_worker_welcome(sp_worker *worker)
{
    sp_coordinator *coordinator = worker->coordinator;
    sp_list_remove(&worker->in_coordinator);
    sp_list_append(&coordinator->workers, &worker->in_coordinator);
    coordinator->stranger_count--;
    coordinator->worker_count++;
    worker->welcomed = true;
    worker->heard_at_s = sp_coordinator_now(coordinator);
    count_slots(worker, +1);
    sp_connection_limit(worker->connection, SP_MAX_LINE_BYTES, MAX_UNREAD_BYTES,
                        &coordinator->worker_memory);
    sp_worker_send(worker, sp_json_pack("{s:s,s:i,s:s,s:f}", "type", "welcome", "protocol",
                                        SP_PROTOCOL_VERSION, "version", SP_VERSION, "lease_s",
                                        coordinator->lease_s));
    sp_log_event(coordinator->log, SP_INFO, "worker_joined", "%s at %s, with %d slot%s",
                 worker->hello.name, worker->peer.host, worker->hello.slots,
                 worker->hello.slots == 1 ? "" : "s");
}

/* A type that we do not know is ignored, so that later workers can add some. */
static int take_message(sp_worker *worker, json_t *message, sp_error *err)
{
    if (!worker->welcomed) {
        return sp_worker_take_hello(worker, message, err);
    }
    worker->heard_at_s = sp_coordinator_now(worker->coordinator);
    const char *type = sp_json_text_at(message, "type");
    if (worker->holds > MAX_WAITING_ACKS) {
        return sp_fail(err, SP_EUNAVAILABLE, "too many of its reports await the database");
    }
    if (strcmp(type, "report") == 0) {
        return sp_worker_take_report(worker, message, err);
    }
    if (strcmp(type, "heartbeat") == 0) {
        sp_worker_send(worker, sp_json_pack("{s:s}", "type", "heartbeat"));
    } else if (strcmp(type, "leave") == 0) {
        sp_worker_leave(worker, false);
    } else if (*type == '\0') {
        return sp_fail(err, SP_EINPUT, "a message must be an object with a \"type\"");
    }
    return 0;
}

static void on_line(void *context, const char *line, size_t size)
{
    sp_worker *worker = context;
    sp_coordinator *coordinator = worker->coordinator;
    json_t *message;
    sp_error why;
    if (sp_report_parse_line(line, size, &message, &why) < 0) {
        sp_fail_at(&why, "a message is not JSON");
        sp_worker_refuse(worker, &why);
    } else if (take_message(worker, message, &why) < 0) {
        (why.code == SP_EUNAVAILABLE ? sp_worker_send_away : sp_worker_refuse)(worker, &why);
    }
    json_decref(message);
    sp_schedule(coordinator);
}

static void on_fault(void *context, const sp_error *why)
{
    sp_worker_refuse(context, why);
}

static void on_closed(void *context, const sp_error *why)
{
    forget(context, why->message);
}

/* The oldest stranger makes room, so that silent connections cannot keep workers out. */
static void make_room(sp_coordinator *coordinator)
{
    sp_worker *oldest = SP_LIST_FIRST(&coordinator->strangers, sp_worker, in_coordinator);
    size_t connections = coordinator->worker_count + coordinator->stranger_count;
    if (oldest != NULL && (connections > coordinator->max_connections ||
                           coordinator->stranger_count >= MAX_STRANGERS)) {
        sp_worker_drop(oldest, "too many connections");
    }
}

void sp_worker_accept(uv_stream_t *listener, int status)
{
    static const sp_connection_events events = {
        .line = on_line, .fault = on_fault, .closed = on_closed};
    sp_coordinator *coordinator = listener->data;
    if (status < 0) {
        return;
    }
    make_room(coordinator);
    sp_worker *worker = sp_alloc(1, sizeof *worker);
    *worker = (sp_worker){.coordinator = coordinator,
                          .holds = 1,
                          .heard_at_s = sp_coordinator_now(coordinator),
                          .slowness = 1};
    sp_list_init(&worker->leases);
    sp_list_append(&coordinator->strangers, &worker->in_coordinator);
    coordinator->stranger_count++;
    const sp_access *access = coordinator->access;
    worker->connection = sp_connection_accept(
        listener, access->workers_use_tls ? access->credentials : NULL, &events, worker);
    worker->peer = sp_connection_peer(worker->connection);
    sp_connection_limit(worker->connection, SP_MAX_HELLO_BYTES, SP_MAX_HELLO_BYTES,
                        &coordinator->stranger_memory);
}

void sp_workers_sweep(sp_coordinator *coordinator, double now)
{
    SP_LIST_EACH (stranger, &coordinator->strangers, sp_worker, in_coordinator) {
        if (now - stranger->heard_at_s < SP_HANDSHAKE_S) {
            break;
        }
        sp_worker_drop(stranger, "it said no hello");
    }
    SP_LIST_EACH (worker, &coordinator->workers, sp_worker, in_coordinator) {
        if (now - worker->heard_at_s > coordinator->lease_s) {
            sp_worker_drop(worker, "it was silent for the length of a lease");
        } else if (worker->lease_count > 0) {
            sp_leases_expire(worker, now);
        } else if (worker->benched_until_s > 0 && now > worker->benched_until_s) {
            worker->benched_until_s = 0;
            coordinator->offer_again = true;
        }
    }
}
