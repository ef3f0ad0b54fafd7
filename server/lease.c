/* lease.c: issues, renews and ends leases. */
#include "server/lease.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/memory.h"
#include "server/audit.h"

#define SLOTS_PER_REPORT_A_SECOND 1000.0 /* Past so many, reports thin out. */
#define LONGEST_STRETCH 8

static sp_lease *create(sp_worker *worker, sp_training *training, sp_ticket ticket,
                        sp_physics physics)
{
    sp_lease *lease = sp_alloc(1, sizeof *lease);
    double now = sp_coordinator_now(worker->coordinator);
    *lease = (sp_lease){.ticket = ticket,
                        .worker = worker,
                        .training = training,
                        .physics = physics,
                        .issued_at_s = now,
                        .progressed_at_s = now};
    sp_list_append(&worker->leases, &lease->in_worker);
    sp_list_append(&training->leases, &lease->in_training);
    worker->lease_count++;
    return lease;
}

static sp_lease *hold_runs(sp_worker *worker, sp_training *training, sp_ticket ticket)
{
    sp_physics physics = sp_round_individual(training->round, ticket.first)->physics;
    sp_lease *lease = create(worker, training, ticket, physics);
    sp_round_hold(training->round, sp_lease_span(lease), ticket.attempt);
    return lease;
}

/* Takes over the references to `series` and `resume`. */
static void send_task(const sp_lease *lease, json_t *series, json_t *resume)
{
    const sp_training *training = lease->training;
    double asked_s = training->job->report_every_s;
    double every_s =
        SP_MAX(asked_s > 0 ? asked_s : 1, (double)training->slots / SLOTS_PER_REPORT_A_SECOND);
    every_s = SP_MIN(every_s, training->coordinator->lease_s / 4);

    json_t *task = sp_ticket_to_json(&lease->ticket);
    sp_json_set(task, "type", json_string("task"));
    sp_json_set(task, "job", json_integer(training->id));
    sp_json_set(task, "physics", json_string(sp_physics_names[lease->physics]));
    sp_json_set(task, "report_every_s", json_real(every_s));
    sp_json_set(task, "every_leg", json_boolean(asked_s == 0 && lease->audit == NULL));
    sp_json_set(task, "series", series);
    sp_json_set(task, "resume", resume);
    sp_worker_send_job(lease->worker, training);
    sp_worker_send(lease->worker, task);
}

sp_lease *sp_lease_runs(sp_worker *worker, sp_training *training, sp_span span)
{
    sp_round *round = training->round;
    sp_ticket ticket = {++training->coordinator->last_task, sp_round_attempts(round, span) + 1,
                        training->key, span.first, span.count};
    sp_lease *lease = hold_runs(worker, training, ticket);
    json_t *resume = sp_round_resumes(round, span);
    lease->from_scratch = json_array_size(resume) == 0;
    send_task(lease, sp_round_series(round, span), resume);
    return lease;
}

void sp_lease_audit(sp_worker *worker, sp_training *training, sp_audit *audit)
{
    /* Its round is 0, so it cannot be claimed after a break: it is simply issued again. */
    sp_ticket ticket = {++training->coordinator->last_task, ++audit->attempts, 0, 0, audit->runs};
    sp_lease *lease = create(worker, training, ticket, audit->physics);
    lease->audit = audit;
    lease->repeated = sp_alloc(audit->runs, sizeof *lease->repeated);
    sp_audit_set_lease(training, audit, lease);
    send_task(lease, json_incref(audit->series), json_array());
}

static void send_order(sp_worker *worker, const char *type, int64_t task)
{
    sp_worker_send(worker, sp_json_pack("{s:s,s:I}", "type", type, "task", (json_int_t)task));
}

void sp_task_revoke(sp_worker *worker, int64_t task)
{
    send_order(worker, "revoke", task);
}

static void recall(sp_lease *lease)
{
    lease->recalled = true;
    send_order(lease->worker, "recall", lease->ticket.task);
}

void sp_lease_claim(sp_worker *worker, const sp_ticket *ticket)
{
    sp_span span = {ticket->first, ticket->count};
    SP_LIST_EACH (training, &worker->coordinator->trainings, sp_training, in_coordinator) {
        bool goes_on = training->state == SP_RUNNING || training->state == SP_PAUSED;
        if (goes_on && training->round != NULL && training->key == ticket->round &&
            sp_worker_can_drive(worker, training) && sp_lease_find(worker, ticket->task) == NULL &&
            sp_round_can_claim(training->round, span, ticket->attempt)) {
            sp_lease *lease = hold_runs(worker, training, *ticket);
            if (training->state == SP_PAUSED || worker->coordinator->winding_down) {
                recall(lease);
            }
            return;
        }
    }
    sp_task_revoke(worker, ticket->task);
}

sp_lease *sp_lease_find(const sp_worker *worker, int64_t task)
{
    SP_LIST_EACH (lease, &worker->leases, sp_lease, in_worker) {
        if (lease->ticket.task == task) {
            return lease;
        }
    }
    return NULL;
}

/* Tasks that wait for a slot cannot progress, so they live on the progress of the others. */
void sp_lease_renew(sp_lease *lease, double now)
{
    lease->progressed_at_s = now;
    int position = 0;
    SP_LIST_EACH (other, &lease->worker->leases, sp_lease, in_worker) {
        if (position++ >= lease->worker->hello.slots) {
            other->progressed_at_s = now;
        }
    }
}

void sp_lease_end(sp_lease *lease)
{
    sp_training *training = lease->training;
    if (lease->audit != NULL) {
        sp_audit_set_lease(training, lease->audit, NULL);
    } else {
        uint32_t open = training->round->open;
        sp_round_release(training->round, sp_lease_span(lease));
        training->coordinator->offer_again |= training->round->open > open;
    }
    lease->worker->lease_count--;
    sp_list_remove(&lease->in_worker);
    sp_list_remove(&lease->in_training);
    free(lease->repeated);
    free(lease);
}

void sp_lease_revoke(sp_lease *lease)
{
    sp_task_revoke(lease->worker, lease->ticket.task);
    lease->training->coordinator->offer_again = true; /* A slot has come free. */
    sp_lease_end(lease);
}

void sp_leases_expire(sp_worker *worker, double now)
{
    sp_coordinator *coordinator = worker->coordinator;
    SP_LIST_EACH (lease, &worker->leases, sp_lease, in_worker) {
        /* Each attempt gets longer, so that runs with very slow legs get through in the end. */
        double ttl_s =
            coordinator->lease_s * (double)SP_MIN(lease->ticket.attempt, LONGEST_STRETCH);
        if (now - lease->progressed_at_s > ttl_s) {
            sp_log_event(coordinator->log, SP_WARNING, "lease_expired",
                         "%s made no progress in %g s on task %" PRId64 " of %s",
                         worker->hello.name, ttl_s, lease->ticket.task, lease->training->job->name);
            coordinator->counters.leases_expired++;
            worker->benched_until_s = now + coordinator->lease_s;
            if (lease->audit != NULL) {
                lease->audit->stalled_worker = worker->hello.id;
            }
            sp_lease_revoke(lease);
        }
    }
}

void sp_leases_recall(sp_training *training)
{
    SP_LIST_EACH (lease, &training->leases, sp_lease, in_training) {
        if (lease->audit != NULL) {
            sp_lease_revoke(lease);
        } else if (!lease->recalled) {
            recall(lease);
        }
    }
}

void sp_leases_revoke(sp_training *training)
{
    SP_LIST_EACH (lease, &training->leases, sp_lease, in_training) {
        sp_lease_revoke(lease);
    }
}

void sp_leases_revoke_round(sp_training *training)
{
    SP_LIST_EACH (lease, &training->leases, sp_lease, in_training) {
        if (lease->audit == NULL) {
            sp_lease_revoke(lease);
        }
    }
}
