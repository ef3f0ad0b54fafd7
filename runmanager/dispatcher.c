/* dispatcher.c: shares tasks' runs among the agents, and reports their mileage. */
#include "runmanager/dispatcher.h"

#include <stdlib.h>
#include <string.h>

#include "common/list.h"
#include "common/memory.h"
#include "os/clock.h"

#define TICK_MS 50
#define CLOSING_S 1.0
#define ASLEEP_S 2.0 /* An agent that logs nothing for this long gives way to one that does. */
#define LARGEST_DRAFT_BYTES (256 << 10)

/* A world cannot be wound back, so a run goes on from its totals alone, wherever its agent is. */
static const char checkpoint[] = "totals";

typedef enum run_state {
    WAITING,
    DRIVING,
    ENDED
} run_state;

typedef struct held_run {
    run_state state;
    sp_mileage totals; /* At its latest leg. */
    uint32_t reported_legs;
} held_run;

typedef struct held_task {
    sp_list in_dispatcher;
    sp_assignment *assignment;
    sp_brief *brief;
    sp_task task;
    held_run *runs;
    uint32_t first_waiting; /* No run before this one waits. */
    uint32_t ended;
    sp_draft draft;
    double started_s; /* When its first run was handed out; 0 until then. */
    double reported_s;
    double stirred_s; /* When it came, or an agent last drove for it. */
} held_task;

typedef struct driver {
    sp_seat *seat;
    held_task *task; /* NULL while it has no run of ours. */
    uint32_t run;    /* Index in the task. */
    uint64_t steps;
    double stirred_s;
} driver;

struct sp_dispatcher {
    uv_timer_t timer;
    sp_link *link;
    const sp_log *log;
    sp_standing *standing;
    driver *drivers;
    int driver_count;
    sp_list tasks;
    bool leaving;
    double close_by_s; /* 0 until it is closed. */
};

static bool is_awake(const driver *d, double now_s)
{
    return d->steps > 0 && now_s - d->stirred_s < ASLEEP_S && !d->seat->kept;
}

/* The agent drives on with the same rules, but they no longer count. */
static void withdraw(driver *d)
{
    d->seat->withdrawn = d->seat->offered;
    d->task->runs[d->run].state = WAITING;
    d->task->first_waiting = SP_MIN(d->task->first_waiting, d->run);
    d->task = NULL;
}

static void drop_task(sp_dispatcher *dispatcher, held_task *task)
{
    for (int i = 0; i < dispatcher->driver_count; i++) {
        if (dispatcher->drivers[i].task == task) {
            withdraw(&dispatcher->drivers[i]);
        }
    }
    sp_list_remove(&task->in_dispatcher);
    sp_draft_free(&task->draft);
    sp_task_free(&task->task);
    sp_brief_release(task->brief);
    free(task->runs);
    free(task);
}

static void draft_leg(held_task *task, uint32_t index)
{
    held_run *run = &task->runs[index];
    if (run->state != ENDED && run->totals.legs > run->reported_legs) {
        run->reported_legs = run->totals.legs;
        sp_draft_add_leg(&task->draft, task->task.ticket.first + index, &run->totals, checkpoint,
                         strlen(checkpoint));
    }
}

static void report(sp_dispatcher *dispatcher, held_task *task, sp_task_state state,
                   const char *reason)
{
    for (uint32_t index = 0; task->runs != NULL && index < task->task.ticket.count; index++) {
        draft_leg(task, index);
    }
    task->reported_s = sp_clock_s();
    sp_buffer body = {0};
    sp_draft_write(&task->draft, task->started_s > 0 ? task->reported_s - task->started_s : 0,
                   reason, &body);
    sp_link_report(dispatcher->link, task->assignment, state, body.data, body.size);
    sp_buffer_free(&body);
    if (state != SP_TASK_GOES_ON) {
        drop_task(dispatcher, task);
    }
}

static void collect(driver *d, double now_s)
{
    sp_seat *seat = d->seat;
    uint64_t steps = seat->steps;
    if (steps != d->steps) {
        d->steps = steps;
        d->stirred_s = now_s;
    }
    bool kept = seat->kept; /* Read before the legs, which were written before these two. */
    bool ended = seat->ended == seat->offered;
    held_task *task = d->task;
    for (; seat->legs_read != seat->legs_written; seat->legs_read++) {
        const sp_seat_leg *leg = &seat->legs[seat->legs_read % SP_SEAT_LEGS];
        if (task != NULL && leg->order == seat->offered) {
            task->runs[d->run].totals = leg->totals;
            if (task->task.every_leg) {
                draft_leg(task, d->run);
            }
        }
    }
    if (task == NULL) {
        return;
    }
    task->stirred_s = SP_MAX(task->stirred_s, d->stirred_s);
    if (ended) {
        sp_draft_add_end(&task->draft, task->task.ticket.first + d->run, &seat->result, NULL);
        task->runs[d->run].state = ENDED;
        task->ended++;
        d->task = NULL;
    } else if (kept) {
        withdraw(d);
    }
}

static void collect_all(sp_dispatcher *dispatcher, double now_s)
{
    for (int i = 0; i < dispatcher->driver_count; i++) {
        collect(&dispatcher->drivers[i], now_s);
    }
}

static void offer(driver *d, held_task *task, double now_s)
{
    d->task = task;
    d->run = task->first_waiting;
    task->runs[d->run].state = DRIVING;
    task->started_s = task->started_s > 0 ? task->started_s : now_s;

    const sp_task_run *run = &task->task.runs[d->run];
    sp_order *order = &d->seat->orders[(d->seat->offered + 1) % 2];
    sp_brief_release(order->brief);
    *order = (sp_order){sp_brief_hold(task->brief), *run->rules, run->seed, run->individual,
                        task->runs[d->run].totals};
    d->seat->offered++;
}

static held_task *task_with_waiting_run(sp_dispatcher *dispatcher)
{
    SP_LIST_EACH (task, &dispatcher->tasks, held_task, in_dispatcher) {
        for (; task->first_waiting < task->task.ticket.count; task->first_waiting++) {
            if (task->runs[task->first_waiting].state == WAITING) {
                return task;
            }
        }
    }
    return NULL;
}

static bool is_free(const driver *d, double now_s)
{
    return d->task == NULL && d->seat->taken == d->seat->offered && is_awake(d, now_s);
}

static void hand_out(sp_dispatcher *dispatcher, double now_s)
{
    driver *end = dispatcher->drivers + dispatcher->driver_count;
    driver *sleeper = dispatcher->drivers;
    for (driver *d = dispatcher->drivers; d < end; d++) {
        if (!is_free(d, now_s)) {
            continue;
        }
        held_task *task = task_with_waiting_run(dispatcher);
        for (; task == NULL && sleeper < end; sleeper++) {
            if (sleeper->task != NULL && !is_awake(sleeper, now_s)) {
                withdraw(sleeper);
                task = task_with_waiting_run(dispatcher);
            }
        }
        if (task == NULL) {
            return;
        }
        offer(d, task, now_s);
    }
}

static void report_when_due(sp_dispatcher *dispatcher, held_task *task, double now_s)
{
    double lease_s = sp_link_lease_s(dispatcher->link);
    double every_s = task->task.report_every_s > 0 ? task->task.report_every_s : 1;
    bool due = now_s - task->reported_s >= SP_MIN(every_s, lease_s / 4);
    if (task->ended == task->task.ticket.count) {
        report(dispatcher, task, SP_TASK_DONE, NULL);
    } else if (now_s - task->stirred_s > SP_MAX(lease_s, ASLEEP_S)) {
        /* The program is paused, or has too few agents about. Another may be able to drive it. */
        report(dispatcher, task, SP_TASK_HANDED_BACK, NULL);
    } else if ((due && sp_link_is_connected(dispatcher->link)) ||
               task->draft.size > LARGEST_DRAFT_BYTES) {
        report(dispatcher, task, SP_TASK_GOES_ON, NULL);
    }
}

static void hand_back(sp_dispatcher *dispatcher, held_task *task)
{
    bool done = task->ended == task->task.ticket.count;
    report(dispatcher, task, done ? SP_TASK_DONE : SP_TASK_HANDED_BACK, NULL);
}

static void leave(sp_dispatcher *dispatcher)
{
    if (!dispatcher->leaving) {
        dispatcher->leaving = true;
        sp_link_leave(dispatcher->link);
    }
    collect_all(dispatcher, sp_clock_s());
    SP_LIST_EACH (task, &dispatcher->tasks, held_task, in_dispatcher) {
        hand_back(dispatcher, task);
    }
}

static void stop(sp_dispatcher *dispatcher, const sp_error *why)
{
    if (dispatcher->standing->state != SP_RM_STOPPED) {
        dispatcher->standing->problem = *why;
        dispatcher->standing->state = SP_RM_STOPPED;
    }
    leave(dispatcher);
}

static sp_brief *brief_for(sp_dispatcher *dispatcher, json_t *message, sp_error *err)
{
    for (int i = 0; i < dispatcher->driver_count; i++) {
        const sp_seat *seat = dispatcher->drivers[i].seat;
        sp_brief *brief = seat->orders[seat->offered % 2].brief;
        if (brief != NULL && brief->message == message) {
            return sp_brief_hold(brief);
        }
    }
    return sp_brief_read(message, err);
}

/* Another kind of worker's checkpoint is no use: that run starts again, but its legs count on. */
static void read_resumes(held_task *task)
{
    task->runs = sp_alloc(task->task.ticket.count, sizeof *task->runs);
    for (size_t i = 0; i < task->task.resume_count; i++) {
        const sp_task_resume *resume = &task->task.resumes[i];
        held_run *run = &task->runs[resume->run - task->task.ticket.first];
        if (strcmp(sp_buffer_text(&resume->checkpoint), checkpoint) == 0) {
            run->totals = resume->totals;
        }
        run->totals.ending = SP_DRIVING;
        run->totals.legs = run->reported_legs = resume->totals.legs;
    }
}

static void on_assigned(void *owner, sp_assignment *assignment)
{
    sp_dispatcher *dispatcher = owner;
    held_task *task = sp_alloc(1, sizeof *task);
    task->assignment = assignment;
    task->reported_s = task->stirred_s = sp_clock_s();
    assignment->owner_data = task;
    sp_list_append(&dispatcher->tasks, &task->in_dispatcher);

    sp_error err;
    task->brief = brief_for(dispatcher, assignment->job, &err);
    if (task->brief == NULL ||
        sp_task_read(assignment->message, &task->brief->job->controller, &task->task, &err) < 0) {
        sp_fail_at(&err, "cannot read a task; is this library older than the server?");
        sp_log_event(dispatcher->log, SP_ERROR, "task_unreadable", "%s", err.message);
        report(dispatcher, task, SP_TASK_HANDED_BACK, err.message);
        stop(dispatcher, &err);
        return;
    }
    read_resumes(task);
    if (dispatcher->leaving) {
        hand_back(dispatcher, task);
    } else {
        collect_all(dispatcher, task->stirred_s);
        hand_out(dispatcher, task->stirred_s);
    }
}

static void on_recalled(void *owner, sp_assignment *assignment)
{
    collect_all(owner, sp_clock_s());
    hand_back(owner, assignment->owner_data);
}

static void on_revoked(void *owner, sp_assignment *assignment)
{
    drop_task(owner, assignment->owner_data);
}

static void on_drained(void *owner)
{
    sp_error why;
    sp_fail(&why, SP_EDENIED, "the server asked this worker to leave");
    stop(owner, &why);
}

static void on_turned_away(void *owner, const sp_error *why)
{
    stop(owner, why);
}

static void on_timer_closed(uv_handle_t *timer)
{
    sp_dispatcher *dispatcher = timer->data;
    free(dispatcher->drivers);
    free(dispatcher);
}

void sp_dispatcher_tend(sp_dispatcher *dispatcher)
{
    double now_s = sp_clock_s();
    if (dispatcher->standing->state != SP_RM_STOPPED) {
        dispatcher->standing->state =
            sp_link_is_connected(dispatcher->link) ? SP_RM_CONNECTED : SP_RM_CONNECTING;
    }
    collect_all(dispatcher, now_s);
    hand_out(dispatcher, now_s);
    SP_LIST_EACH (task, &dispatcher->tasks, held_task, in_dispatcher) {
        report_when_due(dispatcher, task, now_s);
    }
}

static void on_timer(uv_timer_t *timer)
{
    sp_dispatcher *dispatcher = timer->data;
    sp_dispatcher_tend(dispatcher);
    if (dispatcher->close_by_s > 0 &&
        (sp_link_is_settled(dispatcher->link) || sp_clock_s() > dispatcher->close_by_s)) {
        sp_link_close(dispatcher->link);
        uv_close((uv_handle_t *)timer, on_timer_closed);
    }
}

sp_dispatcher *sp_dispatcher_open(uv_loop_t *loop, const sp_join *join, const sp_hello *hello,
                                  const sp_log *log, sp_agent *agents, sp_standing *standing)
{
    static const sp_link_events events = {.assigned = on_assigned,
                                          .recalled = on_recalled,
                                          .revoked = on_revoked,
                                          .drained = on_drained,
                                          .turned_away = on_turned_away};
    sp_dispatcher *dispatcher = sp_alloc(1, sizeof *dispatcher);
    *dispatcher = (sp_dispatcher){.log = log,
                                  .standing = standing,
                                  .drivers = sp_alloc((size_t)hello->slots, sizeof(driver)),
                                  .driver_count = hello->slots};
    for (int i = 0; i < hello->slots; i++) {
        dispatcher->drivers[i].seat = &agents[i].seat;
    }
    sp_list_init(&dispatcher->tasks);
    uv_timer_init(loop, &dispatcher->timer);
    dispatcher->timer.data = dispatcher;
    uv_timer_start(&dispatcher->timer, on_timer, TICK_MS, TICK_MS);
    dispatcher->link = sp_link_open(loop, join, hello, log, &events, dispatcher);
    return dispatcher;
}

void sp_dispatcher_close(sp_dispatcher *dispatcher)
{
    leave(dispatcher);
    dispatcher->close_by_s = sp_clock_s() + CLOSING_S;
    uv_timer_start(&dispatcher->timer, on_timer, 1, 1);
}
