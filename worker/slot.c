/* slot.c: drives tasks, and reports on them as it goes. */
#include "worker/slot.h"

#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "common/memory.h"
#include "os/clock.h"
#include "os/file.h"
#include "proto/framer.h"
#include "proto/report.h"
#include "proto/task.h"
#include "worker/garage.h"

#define LISTEN_EVERY_S 0.005
#define ALIVE_EVERY_S 0.1
#define LEG_BATCH_S 0.02 /* Legs that end this close together share a report. */
#define FULL_DRAFT_BYTES (1 << 20)

typedef struct slot {
    const sp_slot_settings *settings;
    sp_garage garage;
    sp_framer framer;
    json_t *next_task;
    sp_wish order; /* What the worker wants of the latest task. */
    bool worker_gone;
    sp_error *err; /* Its code is set once something could not be read. */
} slot;

/* One task being driven. Times are on sp_clock_s. */
typedef struct drive {
    slot *slot;
    const sp_task *task;
    sp_draft draft;
    bool has_leg;
    uint32_t ended;
    double driven_s; /* Simulated. */
    double started_at, listened_at, spoke_at, reported_at, asked_at;
} drive;

static bool is_word(const char *line, size_t size, const char *word)
{
    return size == strlen(word) && memcmp(line, word, size) == 0;
}

/* A job or a task comes only while nothing is being driven. */
static bool take_line(void *context, const char *line, size_t size)
{
    slot *self = context;
    json_t *message = NULL;
    if (is_word(line, size, SP_SLOT_REVOKE)) {
        self->order = SP_ABANDON;
    } else if (is_word(line, size, SP_SLOT_RECALL)) {
        self->order = SP_MAX(self->order, SP_HAND_BACK);
    } else if (sp_json_parse(line, size, &message, self->err) < 0) {
        return false;
    } else if (strcmp(sp_json_text_at(message, "type"), "job") == 0) {
        sp_garage_select(&self->garage, message, self->err);
    } else {
        self->next_task = json_incref(message);
        self->order = SP_CARRY_ON;
    }
    json_decref(message);
    return self->err->code == 0;
}

/* A negative wait has no end. */
static void listen_for(slot *self, double wait_s)
{
    struct pollfd socket = {.fd = SP_SLOT_FD, .events = POLLIN};
    if (poll(&socket, 1, wait_s < 0 ? -1 : (int)ceil(1000 * wait_s)) <= 0) {
        return;
    }
    char bytes[65536];
    ssize_t size = read(SP_SLOT_FD, bytes, sizeof bytes);
    if (size > 0) {
        sp_framer_feed(&self->framer, bytes, (size_t)size, take_line, self, self->err);
    } else {
        self->worker_gone = true;
        self->order = SP_ABANDON;
    }
}

/* If the worker has gone, listening will tell. */
static void speak(drive *self, const char *line, size_t size)
{
    sp_write_all(SP_SLOT_FD, line, size);
    self->spoke_at = sp_clock_s();
}

static void report(drive *self, sp_task_state state)
{
    sp_buffer line = {0};
    sp_buffer_printf(&line, "%d", (int)state);
    sp_draft_write(&self->draft, sp_clock_s() - self->started_at, NULL, &line);
    sp_buffer_puts(&line, "\n");
    speak(self, line.data, line.size);
    sp_buffer_free(&line);
    self->reported_at = self->spoke_at;
    self->has_leg = false;
}

static void report_if_full(drive *self)
{
    if (self->draft.size > FULL_DRAFT_BYTES) {
        report(self, SP_TASK_GOES_ON);
    }
}

static void on_leg(void *context, size_t run, const sp_mileage *totals, const void *checkpoint,
                   size_t checkpoint_size)
{
    drive *self = context;
    sp_draft_add_leg(&self->draft, self->task->ticket.first + (uint32_t)run, totals, checkpoint,
                     checkpoint_size);
    self->has_leg = true;
    report_if_full(self);
}

static void on_end(void *context, size_t run, const sp_mileage *totals, const char *failure)
{
    drive *self = context;
    sp_draft_add_end(&self->draft, self->task->ticket.first + (uint32_t)run, totals, failure);
    self->ended++;
    report_if_full(self);
}

/* How far the driving has run ahead of the pace, in real seconds. */
static double lead_s(const drive *self, double now)
{
    double pace = self->slot->settings->pace;
    bool paced = pace > 0 && self->slot->order == SP_CARRY_ON;
    return paced ? self->driven_s / pace - (now - self->started_at) : 0;
}

/* Talks with the worker, and waits out any lead. Returns the time. */
static double keep_in_touch(drive *self)
{
    for (;;) {
        double now = sp_clock_s();
        if (self->has_leg && now - self->reported_at >= LEG_BATCH_S) {
            report(self, SP_TASK_GOES_ON);
        } else if (now - self->spoke_at >= ALIVE_EVERY_S) {
            speak(self, SP_SLOT_ALIVE "\n", strlen(SP_SLOT_ALIVE "\n"));
        }
        double wait_s = lead_s(self, now);
        if (wait_s <= 0 && now - self->listened_at < LISTEN_EVERY_S) {
            return now;
        }
        listen_for(self->slot, SP_MIN(SP_MAX(wait_s, 0), LEG_BATCH_S));
        self->listened_at = sp_clock_s();
    }
}

static sp_wish on_wish(void *context, double driven_s)
{
    drive *self = context;
    self->driven_s += driven_s;
    double now = keep_in_touch(self);
    if (self->slot->order != SP_CARRY_ON || now - self->asked_at < self->task->report_every_s) {
        return self->slot->order;
    }
    /* Asking brought no leg last time, so send what there is: the lease needs news. */
    if (self->reported_at < self->asked_at || self->draft.packed.size > 0) {
        report(self, SP_TASK_GOES_ON);
    }
    self->asked_at = sp_clock_s();
    return SP_REPORT;
}

/* The caller frees the result, which borrows from the task. */
static sp_run *runs_of(const sp_task *task)
{
    sp_run *runs = sp_alloc(task->ticket.count, sizeof *runs);
    for (uint32_t i = 0; i < task->ticket.count; i++) {
        runs[i] = (sp_run){.rules = task->runs[i].rules, .seed = task->runs[i].seed};
    }
    for (size_t i = 0; i < task->resume_count; i++) {
        const sp_task_resume *resume = &task->resumes[i];
        sp_run *run = &runs[resume->run - task->ticket.first];
        run->checkpoint = resume->checkpoint.size > 0 ? resume->checkpoint.data : NULL;
        run->checkpoint_size = resume->checkpoint.size;
    }
    return runs;
}

static void drive_task(slot *owner, const sp_task *task)
{
    sp_sim *sim;
    sp_error why;
    int opened = sp_garage_sim(&owner->garage, task->physics, owner->settings, &sim, &why);

    drive self = {.slot = owner, .task = task};
    self.started_at = self.listened_at = self.spoke_at = sp_clock_s();
    self.reported_at = self.asked_at = self.started_at;
    if (opened < 0) {
        for (uint32_t run = 0; run < task->ticket.count; run++) {
            on_end(&self, run, &(sp_mileage){.ending = SP_FAILED}, why.message);
        }
    } else {
        sp_watcher watcher = {.context = &self,
                              .every_leg = task->every_leg,
                              .wish = on_wish,
                              .leg = on_leg,
                              .end = on_end};
        sp_run *runs = runs_of(task);
        sim->drive(sim, runs, task->ticket.count, &watcher);
        free(runs);
        keep_in_touch(&self);
    }
    report(&self, self.ended == task->ticket.count ? SP_TASK_DONE : SP_TASK_HANDED_BACK);
}

static void do_nothing(int signal)
{
    (void)signal;
}

/* A signal to the whole process group is the worker's to act on, and it needs its slots alive to
 * hand back their runs. They are caught rather than ignored, which a simulator would inherit. */
static void defer_to_worker(void)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    struct sigaction action = {.sa_handler = do_nothing, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < SP_COUNT(signals); i++) {
        sigaction(signals[i], &action, NULL);
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, "steerpool-slot");
}

int sp_slot_serve(const sp_slot_settings *settings, sp_error *err)
{
    if (fcntl(SP_SLOT_FD, F_SETFD, FD_CLOEXEC) < 0) {
        return sp_fail(err, SP_EINPUT, "--slot is for the worker's own use");
    }
    defer_to_worker();
    *err = (sp_error){0};
    slot self = {.settings = settings, .framer.max_line = SP_MAX_LINE_BYTES, .err = err};
    while (!self.worker_gone && err->code == 0) {
        listen_for(&self, -1);
        const sp_job *job = self.garage.bays[0].job;
        if (self.next_task != NULL && job != NULL) {
            sp_task task;
            if (sp_task_read(self.next_task, &job->controller, &task, err) == 0) {
                drive_task(&self, &task);
            }
            sp_task_free(&task);
        }
        json_decref(self.next_task);
        self.next_task = NULL;
    }
    sp_garage_free(&self.garage);
    sp_buffer_free(&self.framer.partial);
    if (err->code != 0) {
        return sp_fail_at(err, "cannot read what the server sent; is this worker older than it?");
    }
    return 0;
}
