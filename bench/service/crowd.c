/* crowd.c: thousands of workers in one process, on the real link, with nothing to simulate.
 *
 * Each offers the simulator "crowd". Every interval it reports once on its run: three legs with
 * checkpoints, and then the end. */
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "os/entropy.h"
#include "os/options.h"
#include "proto/link.h"
#include "proto/loop.h"

enum {
    REPORTS_A_RUN = 4,
    CHECKPOINT_BYTES = 256,
};

typedef struct member {
    uv_timer_t timer;
    double interval_s;
    sp_link *link;
    sp_assignment *tasks[2]; /* The one that it drives, and the one that waits. */
    uint32_t reports;        /* On the first. */
} member;

static void drop(member *self, const sp_assignment *task)
{
    if (self->tasks[0] == task) {
        self->tasks[0] = self->tasks[1];
        self->reports = 0;
    }
    self->tasks[1] = NULL;
}

static void report(member *self, sp_assignment *task, sp_draft *draft, sp_task_state state)
{
    sp_buffer body = {0};
    sp_draft_write(draft, self->reports * self->interval_s, NULL, &body);
    sp_link_report(self->link, task, state, body.data, body.size);
    sp_buffer_free(&body);
    if (state != SP_TASK_GOES_ON) {
        drop(self, task);
    }
}

/* Intervals vary, or every stall of this one process would bring its workers more into step. */
static void on_interval(uv_timer_t *timer)
{
    member *self = timer->data;
    uv_timer_start(timer, on_interval,
                   (uint64_t)(1000 * self->interval_s * (0.5 + sp_random_unit())), 0);
    sp_assignment *task = self->tasks[0];
    if (task == NULL) {
        return;
    }
    uint32_t run = task->ticket.first + self->reports / REPORTS_A_RUN;
    uint32_t leg = self->reports++ % REPORTS_A_RUN + 1;
    sp_mileage totals = {.time_s = 15.0 * leg, .legs = leg};
    totals.distance_m = totals.progress_m = 100 * leg * sp_random_unit();

    sp_draft draft = {0};
    if (leg < REPORTS_A_RUN) {
        char checkpoint[CHECKPOINT_BYTES];
        memset(checkpoint, (int)leg, sizeof checkpoint);
        sp_draft_add_leg(&draft, run, &totals, checkpoint, sizeof checkpoint);
    } else {
        totals.ending = SP_TIME_UP;
        sp_draft_add_end(&draft, run, &totals, NULL);
    }
    bool done = self->reports == REPORTS_A_RUN * task->ticket.count;
    report(self, task, &draft, done ? SP_TASK_DONE : SP_TASK_GOES_ON);
}

static void on_recalled(void *context, sp_assignment *task)
{
    report(context, task, &(sp_draft){0}, SP_TASK_HANDED_BACK);
}

static void on_assigned(void *context, sp_assignment *task)
{
    member *self = context;
    self->tasks[self->tasks[0] != NULL] = task;
}

static void on_revoked(void *context, sp_assignment *task)
{
    drop(context, task);
}

static void on_turned_away(void *context, const sp_error *why)
{
    (void)context;
    exit(sp_exit_with("bench-crowd", why));
}

static void on_time_up(uv_timer_t *timer)
{
    (void)timer;
    exit(SP_EXIT_DONE);
}

static void run_crowd(const sp_join *join, long count, double interval_s, double seconds)
{
    static const sp_link_events events = {.assigned = on_assigned,
                                          .recalled = on_recalled,
                                          .revoked = on_revoked,
                                          .turned_away = on_turned_away};
    uv_loop_t loop;
    uv_loop_init(&loop);
    member *members = sp_alloc((size_t)count, sizeof *members);
    for (member *self = members; self < members + count; self++) {
        sp_hello hello = {.slots = 1, .offers[SP_PHYSICS_EXTERNAL] = true, .simulator = "crowd"};
        snprintf(hello.name, sizeof hello.name, "crowd-%td", self - members);
        self->link = sp_link_open(&loop, join, &hello, NULL, &events, self);
        self->interval_s = interval_s;
        uv_timer_init(&loop, &self->timer);
        self->timer.data = self;
        uv_timer_start(&self->timer, on_interval, (uint64_t)(1000 * interval_s * sp_random_unit()),
                       0);
    }
    uv_timer_t deadline;
    uv_timer_init(&loop, &deadline);
    uv_timer_start(&deadline, on_time_up, (uint64_t)(1000 * seconds), 0);
    uv_run(&loop, UV_RUN_DEFAULT);
    free(members);
}

int main(int argc, char **argv)
{
    const sp_usage usage = {
        .command = "bench-crowd",
        .arguments = "PORT",
        .about = "Loads the server on this port of loopback with workers, and stops by itself.",
        .min_arguments = 1,
        .max_arguments = 1,
        .options =
            (const sp_option[]){{"workers", "N", "default 10000"},
                                {"interval-s", "S", "between a worker's reports (default 1.5)"},
                                {"seconds", "S", "how long to go on (default 300)"},
                                {0}},
    };
    long count = 10000;
    double interval_s = 1.5;
    double seconds = 300;
    sp_options options;
    sp_error err = {0};
    if (sp_options_parse(&options, &usage, argc, argv, &err) ||
        sp_option_whole(&options, "workers", 1, 20000, &count, &err) ||
        sp_option_number(&options, "interval-s", 0.01, 60, &interval_s, &err) ||
        sp_option_number(&options, "seconds", 1, 3600, &seconds, &err)) {
        return err.code == 0 ? SP_EXIT_DONE : sp_exit_with(usage.command, &err);
    }
    int port = (int)strtol(options.arguments[0], NULL, 10);
    sp_loop_prepare_process();
    run_crowd(&(sp_join){.addresses = {{"127.0.0.1", port}}, .address_count = 1}, count, interval_s,
              seconds);
    return SP_EXIT_DONE;
}
