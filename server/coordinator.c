/* coordinator.c: starts, ticks and stops the server's parts. */
#include "server/coordinator.h"

#include "common/memory.h"
#include "os/clock.h"
#include "os/entropy.h"
#include "server/audit.h"
#include "server/leadership.h"
#include "server/lease.h"
#include "server/scheduler.h"
#include "server/training.h"
#include "server/worker.h"

#define LONGEST_STEP_S 0.25
#define STALLED_S 3.0

void sp_coordinator_start(sp_coordinator *self)
{
    sp_list_init(&self->trainings);
    sp_list_init(&self->workers);
    sp_list_init(&self->strangers);
    self->worker_memory.limit = 128 << 20;
    self->stranger_memory.limit = 8 << 20;
    self->set_aside = json_array();
    self->turned_away = json_array();
    /* Workers may still hold tasks of an earlier server, so ours are numbered from elsewhere. */
    self->last_task = sp_random_id() / 2;
    self->read_at_s = sp_clock_s();
    self->role = SP_STARTING;
    sp_fail(&self->trouble, SP_EUNAVAILABLE, "the server is starting");
    self->reader = sp_db_open(self->loop, self->conninfo, sp_database_deadline_s(self), NULL, NULL);
    sp_leadership_seek(self);
}

double sp_coordinator_now(sp_coordinator *self)
{
    double now = sp_clock_s();
    self->steady_s += SP_MIN(now - self->read_at_s, SP_MIN(LONGEST_STEP_S, self->lease_s / 2));
    self->read_at_s = now;
    return self->steady_s;
}

void sp_coordinator_tick(sp_coordinator *self)
{
    double now = sp_coordinator_now(self);
    sp_leadership_tick(self, now);
    sp_workers_sweep(self, now);
    if (self->role != SP_LEADING) {
        return;
    }
    SP_LIST_EACH (training, &self->trainings, sp_training, in_coordinator) {
        if (training->state == SP_RUNNING) {
            sp_training_clock(training);
            sp_audits_tend(training);
            sp_training_advance(training);
            sp_schedule_stragglers(training, now);
        }
    }
    sp_schedule(self);
}

int sp_coordinator_check(const sp_coordinator *self, sp_error *err)
{
    if (self->role != SP_LEADING) {
        *err = self->trouble;
        return err->code = SP_EUNAVAILABLE;
    }
    double waited_s = sp_db_waited_s(self->db);
    if (waited_s > STALLED_S) {
        return sp_fail(err, SP_EUNAVAILABLE, "the database has not answered for %.0f s", waited_s);
    }
    return 0;
}

void sp_coordinator_step_down(sp_coordinator *self, sp_server_role role, const sp_error *why)
{
    self->role = role;
    self->trouble = *why;
    SP_LIST_EACH (worker, &self->workers, sp_worker, in_coordinator) {
        sp_worker_send_away(worker, why);
    }
    SP_LIST_EACH (training, &self->trainings, sp_training, in_coordinator) {
        sp_training_forget(training);
    }
}

void sp_coordinator_wind_down(sp_coordinator *self)
{
    self->winding_down = true;
    SP_LIST_EACH (training, &self->trainings, sp_training, in_coordinator) {
        sp_leases_recall(training);
    }
    sp_db_hurry(self->db);
}

bool sp_coordinator_is_quiet(const sp_coordinator *self)
{
    SP_LIST_EACH (training, &self->trainings, sp_training, in_coordinator) {
        if (!sp_list_is_empty(&training->leases)) {
            return false;
        }
    }
    return self->role != SP_LEADING || sp_db_backlog_bytes(self->db) == 0;
}

void sp_coordinator_stop(sp_coordinator *self)
{
    sp_error why;
    sp_fail(&why, SP_EUNAVAILABLE, "the server is stopping");
    self->role = SP_STOPPED;
    self->trouble = why;
    SP_LIST_EACH (stranger, &self->strangers, sp_worker, in_coordinator) {
        sp_worker_drop(stranger, why.message);
    }
    SP_LIST_EACH (worker, &self->workers, sp_worker, in_coordinator) {
        sp_worker_drop(worker, why.message);
    }
    sp_coordinator_step_down(self, SP_STOPPED, &why);
    sp_leadership_give_up(self);
    sp_db_close(self->reader);
    json_decref(self->set_aside);
    json_decref(self->turned_away);
}
