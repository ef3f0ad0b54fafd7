/* events.c: tells every stream how the jobs have changed, twice a second.
 *
 * One survey of the jobs serves all streams, and nothing is surveyed while there are none. Like any
 * reply, a survey is told only once what it saw has committed. */
#include "server/http/events.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "server/http/routes.h"
#include "server/worker.h"

enum {
    PULSE_MS = 500,
    MAX_STREAMS = 200,
    MAX_BACKLOG_BYTES = 1 << 20, /* Past this, a reader is better served by starting again. */
    BLOCK_BYTES = 16 << 10,
    /* A survey may take a millisecond or so of each pulse; with more jobs it comes less often. */
    JOBS_PER_PULSE = 250,
};

/* It belongs to its response, and so outlives neither that nor the request. */
typedef struct stream {
    sp_list in_events;
    sp_events *events; /* NULL once it has been ended. */
    sp_request *request;
    sp_buffer backlog;
    size_t sent; /* Of the backlog. */
    bool knows_jobs;
} stream;

struct sp_events {
    sp_coordinator *coordinator;
    uv_timer_t timer;
    sp_list streams;
    size_t stream_count;
    size_t max_streams;
    json_t *told;   /* Each job's status by its id, as the streams know it. */
    json_t *survey; /* The same, while it waits for its commit; otherwise NULL. */
    size_t pulses_to_skip;
};

static void add_event(sp_buffer *out, const char *name, json_t *data)
{
    sp_buffer_printf(out, "event: %s\ndata: ", name);
    sp_json_write(out, data);
    sp_buffer_puts(out, "\n\n");
    json_decref(data);
}

static void unlist(stream *self)
{
    if (self->events != NULL) {
        self->events->stream_count--;
        self->events = NULL;
        sp_list_remove(&self->in_events);
    }
}

static void wake(const stream *self)
{
    if (self->request->connection != NULL) {
        sp_http_wake(self->request);
    }
}

static void end_all(sp_events *events)
{
    SP_LIST_EACH (each, &events->streams, stream, in_events) {
        unlist(each);
        wake(each);
    }
}

static void send_text(stream *self, const sp_buffer *text)
{
    if (self->backlog.size - self->sent > MAX_BACKLOG_BYTES) {
        unlist(self);
    } else {
        sp_buffer_add(&self->backlog, sp_buffer_text(text), text->size);
    }
    wake(self);
}

static ssize_t on_writable(void *context, uint64_t position, char *block, size_t size)
{
    (void)position;
    stream *self = context;
    size = SP_MIN(size, self->backlog.size - self->sent);
    if (size > 0) {
        memcpy(block, self->backlog.data + self->sent, size);
        self->sent += size;
        return (ssize_t)size;
    }
    if (self->events == NULL) {
        return MHD_CONTENT_READER_END_OF_STREAM;
    }
    sp_buffer_free(&self->backlog);
    self->sent = 0;
    sp_http_park(self->request);
    return 0;
}

static void on_closed(void *context)
{
    stream *self = context;
    unlist(self);
    sp_buffer_free(&self->backlog);
    free(self);
}

/* A name can pass from one job to another, so those that have lost theirs go first. */
static void add_changes(sp_buffer *out, json_t *before, json_t *now)
{
    const char *id;
    json_t *status;
    json_object_foreach (before, id, status) {
        const char *name = sp_json_text_at(status, "name");
        if (strcmp(name, sp_json_text_at(json_object_get(now, id), "name")) != 0) {
            add_event(out, "gone", sp_json_pack("{s:s}", "name", name));
        }
    }
    json_object_foreach (now, id, status) {
        if (!json_equal(status, json_object_get(before, id))) {
            add_event(out, "job", json_incref(status));
        }
    }
}

static void add_all(sp_buffer *out, json_t *statuses)
{
    json_t *jobs = json_array();
    const char *id;
    json_t *status;
    json_object_foreach (statuses, id, status) {
        json_array_append(jobs, status);
    }
    add_event(out, "jobs", sp_json_pack("{s:o}", "jobs", jobs));
}

static void on_committed(void *context, const sp_error *failure)
{
    sp_events *events = context;
    json_t *survey = events->survey;
    events->survey = NULL;
    if (failure != NULL) {
        json_decref(survey);
        end_all(events);
        return;
    }
    sp_buffer changes = {0};
    sp_buffer all = {0};
    add_changes(&changes, events->told, survey);
    SP_LIST_EACH (each, &events->streams, stream, in_events) {
        if (!each->knows_jobs && all.size == 0) {
            add_all(&all, survey);
        }
        send_text(each, each->knows_jobs ? &changes : &all);
        each->knows_jobs = true;
    }
    sp_buffer_free(&all);
    sp_buffer_free(&changes);
    json_decref(events->told);
    events->told = survey;
}

static void begin_survey(sp_events *events)
{
    if (events->survey != NULL) {
        return;
    }
    events->survey = json_object();
    SP_LIST_EACH (training, &events->coordinator->trainings, sp_training, in_coordinator) {
        char id[24];
        snprintf(id, sizeof id, "%lld", (long long)training->id);
        sp_json_set(events->survey, id, sp_training_status(training));
    }
    events->pulses_to_skip = json_object_size(events->survey) / JOBS_PER_PULSE;
    sp_db_then(events->coordinator->db, on_committed, events);
}

static void add_pulse(sp_buffer *out, sp_coordinator *coordinator)
{
    json_int_t slots = 0;
    SP_LIST_EACH (worker, &coordinator->workers, sp_worker, in_coordinator) {
        slots += worker->hello.slots;
    }
    add_event(out, "pulse",
              sp_json_pack("{s:I,s:I,s:I}", "workers", (json_int_t)coordinator->worker_count,
                           "slots", slots, "runs", (json_int_t)coordinator->counters.runs));
}

static void on_pulse(uv_timer_t *timer)
{
    sp_events *events = timer->data;
    sp_error ignored;
    if (events->stream_count == 0 || sp_coordinator_check(events->coordinator, &ignored) < 0) {
        end_all(events); /* Their clients ask again, and are told why. */
        uv_timer_stop(timer);
        return;
    }
    sp_buffer pulse = {0};
    add_pulse(&pulse, events->coordinator);
    SP_LIST_EACH (each, &events->streams, stream, in_events) {
        send_text(each, &pulse);
    }
    sp_buffer_free(&pulse);
    if (events->pulses_to_skip > 0) {
        events->pulses_to_skip--;
    } else {
        begin_survey(events);
    }
}

int sp_stream_events(sp_request *request, sp_error *err)
{
    sp_events *events = sp_http_events(request);
    if (events->stream_count >= events->max_streams) {
        return sp_fail(err, SP_EUNAVAILABLE,
                       "%zu event streams are open, which is the limit; close a dashboard",
                       events->stream_count);
    }
    stream *self = sp_alloc(1, sizeof *self);
    *self = (stream){.events = events, .request = request};
    sp_list_append(&events->streams, &self->in_events);
    events->stream_count++;
    add_event(&self->backlog, "hello",
              sp_json_pack("{s:s,s:b}", "version", SP_VERSION, "may_change",
                           sp_request_may(request, SP_MAY_CHANGE)));
    add_pulse(&self->backlog, request->coordinator);

    request->has_own_deadline = true;
    sp_reply_now(request, MHD_HTTP_OK, "text/event-stream",
                 sp_must(MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_BYTES,
                                                           on_writable, self, on_closed)));
    sp_reply_header(request, "X-Accel-Buffering", "no"); /* nginx would hold the events back. */
    if (!uv_is_active((uv_handle_t *)&events->timer)) {
        uv_timer_start(&events->timer, on_pulse, PULSE_MS, PULSE_MS);
    }
    begin_survey(events);
    return 0;
}

sp_events *sp_events_start(sp_coordinator *coordinator, size_t max_streams)
{
    sp_events *events = sp_alloc(1, sizeof *events);
    *events = (sp_events){.coordinator = coordinator,
                          .max_streams = SP_MIN(max_streams, MAX_STREAMS),
                          .told = json_object()};
    sp_list_init(&events->streams);
    uv_timer_init(coordinator->loop, &events->timer);
    events->timer.data = events;
    return events;
}

/* The coordinator has stopped before this, and with that any survey has been called back. */
static void on_timer_closed(uv_handle_t *timer)
{
    sp_events *events = timer->data;
    json_decref(events->told);
    free(events);
}

void sp_events_stop(sp_events *events)
{
    end_all(events);
    uv_close((uv_handle_t *)&events->timer, on_timer_closed);
}
