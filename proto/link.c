/* link.c: keeps a worker connected, and its reports until they are acknowledged. */
#include "proto/link.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/list.h"
#include "common/memory.h"
#include "common/text.h"
#include "os/entropy.h"
#include "proto/connection.h"

#define FIRST_BACK_OFF_S 0.1
#define LONGEST_BACK_OFF_S 5.0
#define LONGEST_TICK_S 1.0

typedef enum link_state {
    WAITING,  /* Out a back-off. */
    GREETING, /* From dialling until the welcome. */
    JOINED,
    STOPPED,
} link_state;

typedef struct kept_report {
    sp_list in_task;
    int64_t sequence;
    sp_buffer line;
} kept_report;

typedef struct held_task {
    sp_assignment assignment; /* First, so that one converts to the other. */
    sp_list in_link;
    sp_list reports; /* Not acknowledged yet. */
    int64_t last_sequence;
    bool finished; /* Its last report is made, so the owner has let go of it. */
} held_task;

struct sp_link {
    uv_timer_t timer;
    sp_join join;
    sp_hello hello;
    const sp_log *log;
    const sp_link_events *events;
    void *owner;

    link_state state;
    sp_connection *connection; /* While greeting or joined. */
    int address;               /* Index in the join. */
    double back_off_s;
    uint64_t complaints[SP_MAX_ADDRESSES]; /* Hashes, so that a long outage is logged once. */
    bool leaving;

    /* Counted in ticks and not read from a clock, so that our own freeze is no one's silence. */
    double lease_s;
    double silent_s;
    double since_heartbeat_s;

    sp_list tasks;
    json_t *jobs; /* The latest `job` messages, oldest first. */
};

static void on_timer(uv_timer_t *timer);

static sp_address_text server_name(const sp_link *link)
{
    return sp_address_format(&link->join.addresses[link->address]);
}

static double tick_s(const sp_link *link)
{
    return SP_MIN(link->lease_s / 8, LONGEST_TICK_S);
}

static void enter(sp_link *link, link_state state, double timer_s)
{
    link->state = state;
    link->silent_s = 0;
    if (state != GREETING && state != JOINED && link->connection != NULL) {
        sp_connection_close(link->connection);
        link->connection = NULL;
    }
    uint64_t ms = (uint64_t)SP_MAX(1000 * timer_s, 1);
    if (state == STOPPED) {
        uv_timer_stop(&link->timer);
    } else {
        uv_timer_start(&link->timer, on_timer, ms, ms);
    }
}

static void send_word(sp_link *link, const char *type)
{
    sp_connection_send_json(link->connection, sp_json_pack("{s:s}", "type", type));
}

static void forget_reports(held_task *task, int64_t up_to_sequence)
{
    SP_LIST_EACH (report, &task->reports, kept_report, in_task) {
        if (report->sequence <= up_to_sequence) {
            sp_list_remove(&report->in_task);
            sp_buffer_free(&report->line);
            free(report);
        }
    }
}

static void forget_task(held_task *task)
{
    forget_reports(task, INT64_MAX);
    sp_list_remove(&task->in_link);
    json_decref(task->assignment.job);
    json_decref(task->assignment.message);
    free(task);
}

static void take_away(sp_link *link, held_task *task)
{
    if (!task->finished) {
        link->events->revoked(link->owner, &task->assignment);
    }
    forget_task(task);
}

/* Gives up on this connection, and tries the next address. They all lead to one service, so being
 * turned away by one is final. */
static void lose(sp_link *link, const sp_error *why)
{
    if (why->code == SP_EDENIED) {
        sp_log_event(link->log, SP_ERROR, "turned_away", "%s: %s", server_name(link).text,
                     why->message);
        enter(link, STOPPED, 0);
        link->events->turned_away(link->owner, why);
        return;
    }
    uint64_t complaint = sp_hash(0, why->message, strlen(why->message));
    if (complaint != link->complaints[link->address]) {
        link->complaints[link->address] = complaint;
        sp_log_event(link->log, SP_WARNING, "server_away", "%s: %s; will keep trying",
                     server_name(link).text, why->message);
    }
    double wait_s = link->back_off_s * (0.25 + 0.75 * sp_random_unit());
    link->address = (link->address + 1) % link->join.address_count;
    if (link->address == 0) {
        link->back_off_s = SP_MIN(1.5 * link->back_off_s, LONGEST_BACK_OFF_S);
    }
    enter(link, WAITING, wait_s / link->join.address_count);
}

static void on_opened(void *context)
{
    sp_link *link = context;
    json_t *holding = json_array();
    SP_LIST_EACH (task, &link->tasks, held_task, in_link) {
        if (json_array_size(holding) < SP_MAX_HOLDINGS) {
            sp_json_append(holding, sp_ticket_to_json(&task->assignment.ticket));
        } else {
            take_away(link, task);
        }
    }
    json_t *hello = sp_hello_to_json(&link->hello);
    sp_json_set(hello, "token", sp_json_text(link->join.token));
    sp_json_set(hello, "holding", holding);
    sp_connection_send_json(link->connection, hello);
}

static int take_welcome(sp_link *link, sp_fields *fields)
{
    link->lease_s = sp_field_number(fields, "lease_s", SP_REQUIRED, 0.01, 1e6);
    if (sp_fields_status(fields) < 0) {
        return sp_fields_status(fields);
    }
    sp_log_event(link->log, SP_INFO, "joined", "%s, as %s with %d slot%s", server_name(link).text,
                 link->hello.name, link->hello.slots, link->hello.slots == 1 ? "" : "s");
    link->complaints[link->address] = 0;
    link->back_off_s = FIRST_BACK_OFF_S;
    /* Workers that joined together, as after a restart, must not all beat together. */
    link->since_heartbeat_s = sp_random_unit() * link->lease_s / 4;
    json_array_clear(link->jobs);
    enter(link, JOINED, tick_s(link));
    if (link->leaving) {
        send_word(link, "leave");
    }
    SP_LIST_EACH (task, &link->tasks, held_task, in_link) {
        SP_LIST_EACH (report, &task->reports, kept_report, in_task) {
            sp_connection_send(link->connection, &report->line);
        }
    }
    return 0;
}

static int take_refusal(sp_link *link, sp_fields *fields)
{
    (void)link;
    bool retry = json_is_true(sp_field(fields, "retry"));
    return sp_fail(fields->err, retry ? SP_EUNAVAILABLE : SP_EDENIED, "%s",
                   sp_json_text_at(fields->object, "message"));
}

static int take_job(sp_link *link, sp_fields *fields)
{
    if (json_array_size(link->jobs) == SP_KEPT_JOBS) {
        json_array_remove(link->jobs, 0);
    }
    sp_json_append(link->jobs, json_incref(fields->object));
    return 0;
}

static json_t *find_job(const sp_link *link, int64_t key)
{
    for (size_t i = json_array_size(link->jobs); i > 0; i--) {
        json_t *job = json_array_get(link->jobs, i - 1);
        if (sp_json_whole_at(job, "job") == key) {
            return job;
        }
    }
    return NULL;
}

static int take_task(sp_link *link, sp_fields *fields)
{
    sp_ticket ticket = sp_ticket_read(fields);
    json_t *job = find_job(link, sp_json_whole_at(fields->object, "job"));
    if (job == NULL) {
        sp_field_fail(fields, "job", "no such job was sent");
    }
    if (sp_fields_status(fields) < 0) {
        return sp_fields_status(fields);
    }
    held_task *task = sp_alloc(1, sizeof *task);
    task->assignment = (sp_assignment){ticket, json_incref(job), json_incref(fields->object), NULL};
    sp_list_init(&task->reports);
    sp_list_append(&link->tasks, &task->in_link);
    link->events->assigned(link->owner, &task->assignment);
    return 0;
}

static held_task *find_task(sp_link *link, const json_t *message)
{
    int64_t id = sp_json_whole_at(message, "task");
    SP_LIST_EACH (task, &link->tasks, held_task, in_link) {
        if (task->assignment.ticket.task == id) {
            return task;
        }
    }
    return NULL;
}

static int take_ack(sp_link *link, sp_fields *fields)
{
    link->since_heartbeat_s = 0; /* A report and its ack do as well. */
    held_task *task = find_task(link, fields->object);
    if (task != NULL) {
        forget_reports(task, sp_json_whole_at(fields->object, "sequence"));
        if (task->finished && sp_list_is_empty(&task->reports)) {
            forget_task(task);
        }
    }
    return 0;
}

static int take_recall(sp_link *link, sp_fields *fields)
{
    held_task *task = find_task(link, fields->object);
    if (task != NULL && !task->finished) {
        link->events->recalled(link->owner, &task->assignment);
    }
    return 0;
}

static int take_revoke(sp_link *link, sp_fields *fields)
{
    held_task *task = find_task(link, fields->object);
    if (task != NULL) {
        take_away(link, task);
    }
    return 0;
}

static int take_drain(sp_link *link, sp_fields *fields)
{
    (void)fields;
    if (link->events->drained != NULL) {
        link->events->drained(link->owner);
    }
    return 0;
}

/* A type that we do not know is ignored, so that later servers can add some. */
static int take_message(sp_link *link, json_t *message, sp_error *err)
{
    static const struct {
        const char *type;
        int (*take)(sp_link *link, sp_fields *fields);
    } takers[] = {
        {"ack", take_ack},        {"task", take_task},       {"job", take_job},
        {"recall", take_recall},  {"revoke", take_revoke},   {"drain", take_drain},
        {"refuse", take_refusal}, {"welcome", take_welcome},
    };
    const char *type = sp_json_text_at(message, "type");
    for (size_t i = 0; i < SP_COUNT(takers); i++) {
        if (strcmp(type, takers[i].type) == 0) {
            sp_fields fields = sp_fields_open(message, type, err);
            return takers[i].take(link, &fields);
        }
    }
    return 0;
}

static void on_line(void *context, const char *line, size_t size)
{
    sp_link *link = context;
    link->silent_s = 0;
    bool was_settled = sp_link_is_settled(link);
    json_t *message;
    sp_error why;
    if (sp_json_parse(line, size, &message, &why) < 0) {
        sp_fail(&why, SP_EUNAVAILABLE, "it does not speak steerpool's protocol: \"%.*s\"",
                (int)SP_MIN(size, 40), line);
        lose(link, &why);
    } else if (take_message(link, message, &why) < 0) {
        lose(link, &why);
    } else if (link->state != STOPPED && !was_settled && sp_link_is_settled(link) &&
               link->events->settled != NULL) {
        link->events->settled(link->owner);
    }
    json_decref(message);
}

static void on_closed(void *context, const sp_error *why)
{
    sp_link *link = context;
    link->connection = NULL;
    lose(link, why);
}

static void dial(sp_link *link)
{
    static const sp_connection_events events = {
        .opened = on_opened, .line = on_line, .closed = on_closed};
    link->connection = sp_connection_dial(link->timer.loop, &link->join.addresses[link->address],
                                          link->join.fingerprint, &events, link);
    enter(link, GREETING, tick_s(link));
}

static void on_timer(uv_timer_t *timer)
{
    sp_link *link = timer->data;
    if (link->state == WAITING) {
        dial(link);
        return;
    }
    link->silent_s += tick_s(link);
    link->since_heartbeat_s += tick_s(link);
    double patience_s =
        link->state == JOINED ? link->lease_s : SP_MIN(SP_HANDSHAKE_S, SP_MAX(link->lease_s, 2));
    if (link->silent_s > patience_s) {
        sp_error why;
        sp_fail(&why, SP_EUNAVAILABLE, "no answer for %g s", patience_s);
        lose(link, &why);
    } else if (link->state == JOINED && link->since_heartbeat_s >= link->lease_s / 4) {
        link->since_heartbeat_s = 0;
        send_word(link, "heartbeat");
    }
}

static void introduce(sp_hello *hello)
{
    hello->id = sp_random_id();
    if (hello->host[0] == '\0') {
        char host[256] = "";
        gethostname(host, sizeof host - 1);
        sp_text_copy(hello->host, sizeof hello->host, host);
    }
    if (hello->name[0] == '\0') {
        snprintf(hello->name, sizeof hello->name, "%.64s:%d", hello->host, (int)getpid());
    }
}

sp_link *sp_link_open(uv_loop_t *loop, const sp_join *join, const sp_hello *hello,
                      const sp_log *log, const sp_link_events *events, void *owner)
{
    sp_link *link = sp_alloc(1, sizeof *link);
    *link = (sp_link){.join = *join,
                      .hello = *hello,
                      .log = log,
                      .events = events,
                      .owner = owner,
                      .back_off_s = FIRST_BACK_OFF_S,
                      .lease_s = 30,
                      .jobs = json_array()};
    introduce(&link->hello);
    sp_list_init(&link->tasks);
    uv_timer_init(loop, &link->timer);
    link->timer.data = link;
    dial(link);
    return link;
}

void sp_link_report(sp_link *link, sp_assignment *assignment, sp_task_state state, const char *body,
                    size_t size)
{
    held_task *task = (held_task *)assignment;
    task->finished = state != SP_TASK_GOES_ON;

    kept_report *report = sp_alloc(1, sizeof *report);
    report->sequence = ++task->last_sequence;
    sp_buffer_printf(&report->line,
                     "{\"type\":\"report\",\"task\":%" PRId64 ",\"attempt\":%" PRId64
                     ",\"sequence\":%" PRId64 ",\"state\":\"%s\",",
                     assignment->ticket.task, assignment->ticket.attempt, report->sequence,
                     sp_task_state_names[state]);
    sp_buffer_add(&report->line, body + strlen("{"), size - strlen("{"));
    sp_buffer_puts(&report->line, "\n");
    sp_list_append(&task->reports, &report->in_task);
    if (link->state == JOINED) {
        sp_connection_send(link->connection, &report->line);
    }
}

void sp_link_leave(sp_link *link)
{
    link->leaving = true;
    if (link->state == JOINED) {
        send_word(link, "leave");
    }
}

bool sp_link_is_connected(const sp_link *link)
{
    return link->state == JOINED;
}

bool sp_link_is_settled(const sp_link *link)
{
    return sp_list_is_empty(&link->tasks);
}

double sp_link_lease_s(const sp_link *link)
{
    return link->lease_s;
}

static void on_timer_closed(uv_handle_t *timer)
{
    sp_link *link = timer->data;
    SP_LIST_EACH (task, &link->tasks, held_task, in_link) {
        forget_task(task);
    }
    json_decref(link->jobs);
    free(link);
}

void sp_link_close(sp_link *link)
{
    enter(link, STOPPED, 0);
    uv_close((uv_handle_t *)&link->timer, on_timer_closed);
}
