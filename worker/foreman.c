/* foreman.c: runs a worker's slots. */
#include "worker/foreman.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/memory.h"
#include "os/options.h"
#include "proto/connection.h"
#include "proto/loop.h"
#include "worker/vigil.h"

#define TICK_S 0.125
#define FAREWELL_S 1.0 /* The longest that leaving may take. */

enum {
    MAX_FRUITLESS_DEATHS = 20
};

typedef struct foreman foreman;

typedef struct slot {
    foreman *foreman;
    uv_process_t *process;     /* NULL once it has exited. */
    sp_connection *connection; /* NULL once all that it wrote has been read. */
    int64_t job_key;           /* Of the job that it has selected. */
    bool busy;
    sp_assignment *assignment; /* NULL while busy, if the task has been revoked. */
    sp_vigil vigil;
    sp_error death; /* SP_ESIMULATION when a run is to blame. */
    int fruitless_deaths;
} slot;

struct foreman {
    const sp_foreman_settings *settings;
    uv_loop_t loop;
    uv_timer_t tick;
    uv_signal_t signals[2];
    sp_link *link; /* NULL once stopped. */
    slot *slots;
    sp_assignment **waiting; /* Oldest first. */
    size_t waiting_count;
    double idle_s;
    bool leaving;
    double leaving_s;
    int exit_status;
};

#define EACH_SLOT(name, foreman)                                                                   \
    for (slot * (name) = (foreman)->slots;                                                         \
         (name) < (foreman)->slots + (foreman)->settings->hello.slots; (name)++)

static void report_nothing(foreman *self, sp_assignment *assignment, sp_task_state state,
                           const char *reason)
{
    sp_buffer body = {0};
    sp_draft_write(&(sp_draft){0}, 0, reason, &body);
    sp_link_report(self->link, assignment, state, body.data, body.size);
    sp_buffer_free(&body);
}

static void tell(slot *self, const char *word)
{
    if (self->connection != NULL) {
        sp_buffer line = {0};
        sp_buffer_printf(&line, "%s\n", word);
        sp_connection_send(self->connection, &line);
        sp_buffer_free(&line);
    }
}

static void stop_waiting(foreman *self, const sp_assignment *assignment)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->waiting_count; i++) {
        if (self->waiting[i] != assignment) {
            self->waiting[kept++] = self->waiting[i];
        }
    }
    self->waiting_count = kept;
}

static void feed(slot *self)
{
    foreman *boss = self->foreman;
    if (self->busy || self->process == NULL || self->connection == NULL ||
        boss->waiting_count == 0) {
        return;
    }
    sp_assignment *assignment = boss->waiting[0];
    stop_waiting(boss, assignment);
    assignment->owner_data = self;
    self->assignment = assignment;
    self->busy = true;
    self->vigil = (sp_vigil){0};

    int64_t job_key = sp_json_whole_at(assignment->job, "job");
    if (job_key != self->job_key) {
        self->job_key = job_key;
        sp_connection_send_json(self->connection, json_incref(assignment->job));
    }
    sp_connection_send_json(self->connection, json_incref(assignment->message));
}

/* Ends the loop. Idle slots end when their sockets close; busy ones cannot be waited for. */
static void stop(foreman *self)
{
    if (self->link == NULL) {
        return;
    }
    sp_link_close(self->link);
    self->link = NULL;
    self->leaving_s = 0;
    for (size_t i = 0; i < SP_COUNT(self->signals); i++) {
        uv_unref((uv_handle_t *)&self->signals[i]);
    }
    uv_unref((uv_handle_t *)&self->tick);
    EACH_SLOT (each, self) {
        if (each->connection != NULL) {
            sp_connection_close(each->connection);
            each->connection = NULL;
        }
        if (each->process != NULL && each->busy) {
            uv_process_kill(each->process, SIGKILL);
        }
    }
}

static void on_recalled(void *context, sp_assignment *assignment)
{
    if (assignment->owner_data != NULL) {
        tell(assignment->owner_data, SP_SLOT_RECALL);
    } else {
        stop_waiting(context, assignment);
        report_nothing(context, assignment, SP_TASK_HANDED_BACK, NULL);
    }
}

static void leave(foreman *self, int exit_status, const char *why)
{
    if (self->leaving || self->link == NULL) {
        return;
    }
    sp_log_event(&self->settings->log, exit_status == 0 ? SP_INFO : SP_ERROR, "leaving", "%s", why);
    self->leaving = true;
    self->exit_status = exit_status;
    sp_link_leave(self->link);
    while (self->waiting_count > 0) {
        on_recalled(self, self->waiting[0]);
    }
    EACH_SLOT (each, self) {
        if (each->assignment != NULL) {
            on_recalled(self, each->assignment);
        }
    }
    if (sp_link_is_settled(self->link)) {
        stop(self);
    }
}

static void on_slot_line(void *context, const char *line, size_t size)
{
    slot *self = context;
    self->vigil = (sp_vigil){0};
    self->fruitless_deaths = 0;
    if (line[0] < '0' || line[0] >= '0' + SP_TASK_STATES) {
        return;
    }
    sp_task_state state = (sp_task_state)(line[0] - '0');
    sp_assignment *assignment = self->assignment;
    if (state != SP_TASK_GOES_ON) {
        self->busy = false;
        self->assignment = NULL;
        feed(self); /* First, so that it drives while we report. */
    }
    if (assignment != NULL) {
        sp_link_report(self->foreman->link, assignment, state, line + 1, size - 1);
    }
}

/* Acts once the process has exited and its last words have been read. The tick starts another. */
static void mourn(slot *self)
{
    foreman *boss = self->foreman;
    if (self->process != NULL || self->connection != NULL || boss->link == NULL) {
        return;
    }
    sp_log_event(&boss->settings->log, SP_WARNING, "slot_died", "%s", self->death.message);
    bool blamed = self->death.code == SP_ESIMULATION && self->busy;
    if (self->assignment != NULL) {
        report_nothing(boss, self->assignment, blamed ? SP_TASK_CRASHED : SP_TASK_HANDED_BACK,
                       self->death.message);
    }
    self->busy = false;
    self->assignment = NULL;
    if (self->death.code == SP_EINPUT ||
        (!blamed && ++self->fruitless_deaths >= MAX_FRUITLESS_DEATHS)) {
        leave(boss, SP_EXIT_FAILED, "slots cannot work on this machine");
    }
}

static void on_slot_closed(void *context, const sp_error *why)
{
    (void)why;
    slot *self = context;
    self->connection = NULL;
    mourn(self);
}

/* Only a process's own faults are held against a run. Other signals come from outside. */
static void explain_death(sp_error *death, int64_t status, int signal)
{
    bool own_fault = signal == SIGSEGV || signal == SIGABRT || signal == SIGBUS ||
                     signal == SIGFPE || signal == SIGILL || signal == SIGTRAP;
    if (own_fault) {
        sp_fail(death, SP_ESIMULATION, "the simulation crashed with SIG%s", sigabbrev_np(signal));
    } else if (signal != 0) {
        sp_fail(death, SP_ESYSTEM, "a slot was ended by signal %d", signal);
    } else if (status == SP_EXIT_USAGE) {
        sp_fail(death, SP_EINPUT, "a slot could not read its task");
    } else {
        sp_fail(death, status == SP_EXIT_FAILED ? SP_ESIMULATION : SP_ESYSTEM,
                "the simulation exited with status %d", (int)status);
    }
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

static void on_slot_exit(uv_process_t *process, int64_t status, int signal)
{
    slot *self = process->data;
    uv_close((uv_handle_t *)process, free_handle);
    self->process = NULL;
    if (self->death.code == 0) {
        explain_death(&self->death, status, signal);
    }
    mourn(self);
}

static int spawn(slot *self, int socket)
{
    uv_stdio_container_t stdio[SP_SLOT_FD + 1] = {
        [STDOUT_FILENO] = {.flags = UV_INHERIT_FD, .data.fd = STDERR_FILENO},
        [STDERR_FILENO] = {.flags = UV_INHERIT_FD, .data.fd = STDERR_FILENO},
        [SP_SLOT_FD] = {.flags = UV_INHERIT_FD, .data.fd = socket},
    };
    uv_process_options_t options = {
        .exit_cb = on_slot_exit,
        .file = "/proc/self/exe", /* This very build, even after an upgrade has replaced it. */
        .args = self->foreman->settings->slot_argv,
        .stdio = stdio,
        .stdio_count = SP_COUNT(stdio),
    };
    uv_process_t *process = sp_alloc(1, sizeof *process);
    process->data = self;
    int status = uv_spawn(&self->foreman->loop, process, &options);
    if (status < 0) {
        uv_close((uv_handle_t *)process, free_handle);
    } else {
        self->process = process;
    }
    return status;
}

static void start_slot(slot *self)
{
    static const sp_connection_events events = {.line = on_slot_line, .closed = on_slot_closed};
    *self = (slot){.foreman = self->foreman, .fruitless_deaths = self->fruitless_deaths};
    int ends[2];
    int status = uv_socketpair(SOCK_STREAM, 0, ends, 0, 0);
    if (status == 0) {
        status = spawn(self, ends[1]);
        close(ends[1]);
        self->connection = sp_connection_adopt(&self->foreman->loop, ends[0], &events, self);
    }
    if (status < 0) {
        sp_fail(&self->death, SP_ESYSTEM, "cannot start a slot: %s", uv_strerror(status));
        mourn(self);
    }
    feed(self);
}

static void watch_slot(slot *self)
{
    const foreman *boss = self->foreman;
    /* A hang must be found before the lease runs out, or nobody would ever be told of it. */
    double limit_s = SP_MIN(boss->settings->slot.run_timeout_s, sp_link_lease_s(boss->link) / 2);
    limit_s = SP_MAX(limit_s, 0.5);
    sp_vigil_look(&self->vigil, self->process->pid, TICK_S);
    if (self->vigil.stuck_s > limit_s) {
        sp_fail(&self->death, SP_ESIMULATION, "the simulation hung for %g s", limit_s);
    } else if (self->vigil.frozen_s > limit_s) {
        sp_fail(&self->death, SP_ESYSTEM, "a slot was frozen for %g s", limit_s);
    } else {
        return;
    }
    uv_process_kill(self->process, SIGKILL);
}

static void tend_slots(foreman *self)
{
    EACH_SLOT (each, self) {
        if (each->process == NULL && each->connection == NULL && !self->leaving) {
            start_slot(each);
        } else if (each->process != NULL && each->busy && self->link != NULL) {
            self->idle_s = 0;
            watch_slot(each);
        }
    }
}

static void on_tick(uv_timer_t *timer)
{
    foreman *self = timer->data;
    self->idle_s += TICK_S;
    self->leaving_s += self->leaving ? TICK_S : 0;
    if (self->link == NULL) {
        EACH_SLOT (each, self) {
            if (each->process != NULL && self->leaving_s > FAREWELL_S / 2) {
                uv_process_kill(each->process, SIGKILL);
            }
        }
    } else if (self->leaving_s > FAREWELL_S) {
        stop(self);
    } else if (self->settings->idle_exit_s > 0 && self->idle_s > self->settings->idle_exit_s) {
        leave(self, SP_EXIT_DONE, "there has been no work for the time of --idle-exit-s");
    } else {
        tend_slots(self);
    }
}

static void on_assigned(void *context, sp_assignment *assignment)
{
    foreman *self = context;
    self->idle_s = 0;
    if (self->leaving) {
        report_nothing(self, assignment, SP_TASK_HANDED_BACK, NULL);
        return;
    }
    self->waiting = sp_resize(self->waiting, self->waiting_count + 1, sizeof(sp_assignment *));
    self->waiting[self->waiting_count++] = assignment;
    EACH_SLOT (each, self) {
        feed(each);
    }
}

static void on_revoked(void *context, sp_assignment *assignment)
{
    slot *driver = assignment->owner_data;
    if (driver == NULL) {
        stop_waiting(context, assignment);
    } else {
        driver->assignment = NULL;
        tell(driver, SP_SLOT_REVOKE);
    }
}

static void on_drained(void *context)
{
    leave(context, SP_EXIT_DONE, "the server asked this worker to drain");
}

static void on_turned_away(void *context, const sp_error *why)
{
    (void)why;
    foreman *self = context;
    self->exit_status = SP_EXIT_FAILED;
    self->leaving = true;
    stop(self);
}

static void on_settled(void *context)
{
    foreman *self = context;
    if (self->leaving) {
        stop(self);
    }
}

static void on_signal(uv_signal_t *handle, int signal)
{
    leave(handle->data, SP_EXIT_DONE, signal == SIGINT ? "interrupted" : "told to end");
}

int sp_foreman_run(const sp_foreman_settings *settings)
{
    static const sp_link_events events = {on_assigned, on_recalled,    on_revoked,
                                          on_drained,  on_turned_away, on_settled};
    static const int signals[] = {SIGINT, SIGTERM};
    foreman self = {.settings = settings};
    uv_loop_init(&self.loop);
    for (size_t i = 0; i < SP_COUNT(signals); i++) {
        uv_signal_init(&self.loop, &self.signals[i]);
        self.signals[i].data = &self;
        uv_signal_start(&self.signals[i], on_signal, signals[i]);
    }
    uv_timer_init(&self.loop, &self.tick);
    self.tick.data = &self;
    uv_timer_start(&self.tick, on_tick, (uint64_t)(1000 * TICK_S), (uint64_t)(1000 * TICK_S));

    self.link =
        sp_link_open(&self.loop, &settings->join, &settings->hello, &settings->log, &events, &self);
    self.slots = sp_alloc((size_t)settings->hello.slots, sizeof *self.slots);
    EACH_SLOT (each, &self) {
        each->foreman = &self;
    }
    tend_slots(&self);
    uv_run(&self.loop, UV_RUN_DEFAULT);

    sp_loop_close(&self.loop);
    free(self.slots);
    free(self.waiting);
    return self.exit_status;
}
