/* scheduler.c: shares workers among jobs, and cuts rounds into tasks. */
#include "server/scheduler.h"

#include <math.h>

#include "common/memory.h"
#include "server/audit.h"

#define TASK_S 0.5                 /* What a task should take... */
#define SLOTS_PER_TASK_S 2000.0    /* ...unless there are so many slots that they would swamp us. */
#define SHORTEST_TASK_S 0.006      /* Below this, the messages cost more than the balance gains. */
#define LONGEST_WAITING_TASK_S 2.0 /* Beside a longer one, a round trip is not worth saving. */
#define LANES 16                   /* Kinematic runs cost least in multiples of this. */
#define MOST_CREDIT_S 2.0          /* What a job that had no work may catch up on. */
#define STRAGGLER_GRACE_S 0.1
#define MEMORY 0.8 /* Of a measured cost, from one task to the next. */
#define MAX_BACKLOG_BYTES (8 << 20)

static void add_cost(sp_cost *cost, double seconds, double runs)
{
    *cost = (sp_cost){MEMORY * cost->seconds + seconds, MEMORY * cost->runs + runs};
}

void sp_schedule_learn(const sp_lease *lease, double busy_s, uint32_t runs)
{
    if (busy_s <= 0 || runs == 0) {
        return;
    }
    sp_worker *worker = lease->worker;
    add_cost(&worker->cost, busy_s, runs);
    add_cost(&lease->training->costs[lease->physics], busy_s, runs);
    double slowness = busy_s / runs / sp_training_run_s(lease->training, lease->physics);
    worker->slowness = MEMORY * worker->slowness + (1 - MEMORY) * slowness;
}

/* Tasks shrink as a round runs out, so that all slots finish it together. */
static uint32_t task_size(const sp_worker *worker, const sp_training *training, sp_physics physics)
{
    double slots = (double)SP_MAX(training->slots, 1);
    double even_share = ceil(training->plan->runs / slots);
    double lanes = physics == SP_PHYSICS_KINEMATIC ? LANES : 1;
    double run_s = sp_training_run_s(training, physics) * worker->slowness;
    if (run_s == 0) {
        return (uint32_t)SP_MIN(lanes, even_share);
    }
    double task_s =
        SP_MIN(SP_MAX(TASK_S, slots / SLOTS_PER_TASK_S), training->coordinator->lease_s / 4);
    /* One that waits comes on top of one that has only just begun. */
    double shares = worker->lease_count < worker->hello.slots ? 1.5 : 3;
    double runs =
        SP_MIN(task_s / run_s, training->round->open / (shares * slots * worker->slowness));
    runs = SP_MAX(runs, SP_MIN(SHORTEST_TASK_S / run_s, even_share));
    runs = runs >= lanes / 2 ? lanes * ceil(runs / lanes) : ceil(runs);
    return (uint32_t)SP_MAX(SP_MIN(runs, SP_MAX_TASK_RUNS), 1);
}

static bool has_open_runs(const sp_training *training)
{
    return training->state == SP_RUNNING && training->round != NULL && training->round->open > 0;
}

/* The runs that the worker should get of this job now, or none. */
static sp_span next_span(const sp_worker *worker, sp_training *training)
{
    if (!has_open_runs(training) || !sp_worker_can_drive(worker, training)) {
        return (sp_span){0};
    }
    sp_round *round = training->round;
    sp_physics physics = sp_round_individual(round, sp_round_next_open(round, 1).first)->physics;
    sp_span span = sp_round_next_open(round, task_size(worker, training, physics));
    if (worker->lease_count < worker->hello.slots) {
        return span;
    }
    /* It would wait for a slot. That must not keep it from one that comes free sooner. */
    double task_s = span.count * sp_training_run_s(training, physics) * worker->slowness;
    bool plenty = round->open - span.count >= training->slots || task_s < 2 * SHORTEST_TASK_S;
    return task_s > 0 && task_s < LONGEST_WAITING_TASK_S && plenty ? span : (sp_span){0};
}

static void charge(const sp_lease *lease)
{
    sp_training *training = lease->training;
    sp_coordinator *coordinator = training->coordinator;
    double run_s = sp_training_run_s(training, lease->physics);
    training->usage_s = SP_MAX(training->usage_s, coordinator->fair_clock_s - MOST_CREDIT_S);
    coordinator->fair_clock_s = SP_MAX(coordinator->fair_clock_s, training->usage_s);
    training->usage_s += run_s > 0 ? run_s * lease->ticket.count : TASK_S;
}

static bool takes_tasks(const sp_worker *worker, int per_slot)
{
    const sp_coordinator *coordinator = worker->coordinator;
    return worker->connection != NULL && worker->lease_count < per_slot * worker->hello.slots &&
           worker->benched_until_s == 0 && !coordinator->winding_down;
}

/* Checks come first, as they are few. Then the job that has had least of the workers. */
static bool give_task(sp_worker *worker)
{
    sp_training *chosen = NULL;
    sp_span chosen_span = {0};
    SP_LIST_EACH (training, &worker->coordinator->trainings, sp_training, in_coordinator) {
        sp_audit *audit = sp_audit_next(training, worker);
        if (audit != NULL) {
            sp_lease_audit(worker, training, audit);
            return true;
        }
        if (chosen == NULL || training->usage_s < chosen->usage_s) {
            sp_span span = next_span(worker, training);
            chosen = span.count > 0 ? training : chosen;
            chosen_span = span.count > 0 ? span : chosen_span;
        }
    }
    if (chosen != NULL) {
        charge(sp_lease_runs(worker, chosen, chosen_span));
    }
    return chosen != NULL;
}

/* Results must not pile up faster than the database takes them. */
static bool is_backed_up(sp_coordinator *coordinator)
{
    bool backed_up = sp_db_backlog_bytes(coordinator->db) > MAX_BACKLOG_BYTES;
    coordinator->offer_again |= backed_up;
    return backed_up;
}

void sp_schedule_worker(sp_worker *worker)
{
    if (!is_backed_up(worker->coordinator)) {
        while (takes_tasks(worker, 2) && give_task(worker)) {
        }
    }
}

static bool has_work(const sp_coordinator *coordinator)
{
    SP_LIST_EACH (training, &coordinator->trainings, sp_training, in_coordinator) {
        if (has_open_runs(training) || sp_audit_next(training, NULL) != NULL) {
            return true;
        }
    }
    return false;
}

void sp_schedule(sp_coordinator *coordinator)
{
    if (!coordinator->offer_again || coordinator->role != SP_LEADING || is_backed_up(coordinator)) {
        return;
    }
    coordinator->offer_again = false;
    /* Every slot gets a task before any gets one to keep waiting. */
    bool work_left = has_work(coordinator);
    for (int per_slot = 1; per_slot <= 2 && work_left; per_slot++) {
        SP_LIST_EACH (worker, &coordinator->workers, sp_worker, in_coordinator) {
            while (work_left && takes_tasks(worker, per_slot) && give_task(worker)) {
                work_left = has_work(coordinator);
            }
        }
    }
}

static sp_worker *fastest_idle_worker(const sp_training *training, const sp_worker *except)
{
    sp_worker *fastest = NULL;
    SP_LIST_EACH (worker, &training->coordinator->workers, sp_worker, in_coordinator) {
        if (worker != except && takes_tasks(worker, 1) && sp_worker_can_drive(worker, training) &&
            (fastest == NULL || worker->slowness < fastest->slowness)) {
            fastest = worker;
        }
    }
    return fastest;
}

/* What the task should have taken by now, had it waited behind one other on a usual slot. */
static bool is_overdue(const sp_lease *lease, double now)
{
    double task_s = lease->ticket.count * sp_training_run_s(lease->training, lease->physics);
    return task_s > 0 && now - lease->issued_at_s > 2.5 * task_s + STRAGGLER_GRACE_S;
}

void sp_schedule_stragglers(sp_training *training, double now)
{
    if (training->round == NULL || training->round->open > 0) {
        return;
    }
    SP_LIST_EACH (lease, &training->leases, sp_lease, in_training) {
        if (lease->audit != NULL || lease->hedged || !is_overdue(lease, now)) {
            continue;
        }
        sp_span span = sp_round_trim(training->round, sp_lease_span(lease));
        if (span.count == 0 || training->round->states[span.first].suspect) {
            continue;
        }
        sp_worker *helper = fastest_idle_worker(training, lease->worker);
        if (helper == NULL) {
            return;
        }
        lease->hedged = true;
        /* It will seldom finish a task now, so this is how we learn to give it less. */
        lease->worker->slowness = SP_MIN(2 * lease->worker->slowness, 1000);
        sp_lease_runs(helper, training, span)->hedged = true;
    }
}
