/* training.c: a job's life in the coordinator, from its submission to its deletion. */
#include "server/training.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/chromosome.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/version.h"
#include "os/entropy.h"
#include "server/audit.h"
#include "server/lease.h"
#include "server/worker.h"

enum {
    MAX_NOTES = 20
};

const char *const sp_job_state_names[SP_JOB_STATES] = {"running", "paused", "finished", "cancelled",
                                                       "failed"};

sp_training *sp_training_named(const sp_coordinator *coordinator, const char *name)
{
    SP_LIST_EACH (training, &coordinator->trainings, sp_training, in_coordinator) {
        if (strcmp(training->job->name, name) == 0) {
            return training;
        }
    }
    return NULL;
}

sp_training *sp_training_with_id(const sp_coordinator *coordinator, int64_t id)
{
    SP_LIST_EACH (training, &coordinator->trainings, sp_training, in_coordinator) {
        if (training->id == id) {
            return training;
        }
    }
    return NULL;
}

static void count_slots(sp_training *self)
{
    self->slots = 0;
    SP_LIST_EACH (worker, &self->coordinator->workers, sp_worker, in_coordinator) {
        self->slots += sp_worker_can_drive(worker, self) ? worker->hello.slots : 0;
    }
}

static sp_training *enlist(sp_coordinator *coordinator, int64_t id, sp_job *job)
{
    sp_training *self = sp_alloc(1, sizeof *self);
    self->coordinator = coordinator;
    self->id = id;
    self->job = job;
    self->model_version = SP_MODEL_VERSION;
    self->notes = json_array();
    self->clocked_at_s = self->running_since_s = sp_coordinator_now(coordinator);
    sp_list_init(&self->leases);
    sp_list_init(&self->audits);
    sp_list_append(&coordinator->trainings, &self->in_coordinator);
    count_slots(self);
    return self;
}

void sp_training_save(sp_training *self)
{
    json_t *disputes = sp_audits_disputed(self);
    sp_store_put_job(self->coordinator->db, &(sp_stored_job){
                                                .id = self->id,
                                                .name = self->job->name,
                                                .spec = self->job->spec,
                                                .model_version = self->model_version,
                                                .state = sp_job_state_names[self->state],
                                                .reason = self->reason,
                                                .seconds = self->seconds,
                                                .notes = self->notes,
                                                .disputes = disputes,
                                            });
    json_decref(disputes);
    self->changed = sp_db_mark(self->coordinator->db);
}

void sp_training_clock(sp_training *self)
{
    double now = sp_coordinator_now(self->coordinator);
    if (self->state == SP_RUNNING && self->slots > 0) {
        self->seconds += now - self->clocked_at_s;
    }
    self->clocked_at_s = now;
}

void sp_training_enter(sp_training *self, sp_job_state state, const char *reason)
{
    static const char *const events[SP_JOB_STATES] = {"job_running", "job_paused", "job_finished",
                                                      "job_cancelled", "job_failed"};
    sp_training_clock(self);
    self->state = state;
    sp_text_copy(self->reason, sizeof self->reason, reason != NULL ? reason : "");
    sp_log_event(self->coordinator->log, reason != NULL ? SP_WARNING : SP_INFO, events[state],
                 "%s%s%s", self->job->name, reason != NULL ? ": " : "", self->reason);
    if (state == SP_RUNNING) {
        self->running_since_s = self->clocked_at_s;
        self->coordinator->offer_again = true;
    } else if (state == SP_PAUSED) {
        sp_leases_recall(self);
    } else {
        sp_audits_drop(self);
        sp_leases_revoke(self);
    }
    sp_training_save(self);
    sp_db_hurry(self->coordinator->db);
}

void sp_training_note(sp_training *self, const char *event, const char *format, ...)
{
    char note[512];
    va_list args;
    va_start(args, format);
    vsnprintf(note, sizeof note, format, args);
    va_end(args);
    sp_log_event(self->coordinator->log, SP_WARNING, event, "%s: %s", self->job->name, note);
    if (json_array_size(self->notes) == MAX_NOTES) {
        json_array_remove(self->notes, 0);
    }
    sp_json_append(self->notes, sp_json_text(note));
    sp_training_save(self);
}

sp_training *sp_training_create(sp_coordinator *coordinator, sp_job *job)
{
    sp_training *self = enlist(coordinator, sp_random_id(), job);
    sp_training_enter(self, SP_RUNNING, NULL);
    sp_training_open_round(self, sp_search_begin(job), 0);
    return self;
}

int sp_training_restore(sp_coordinator *coordinator, const json_t *row, sp_error *err)
{
    sp_job *job;
    if (sp_job_read(json_object_get(row, "spec"), &job, err) < 0) {
        err->code = SP_ESCHEMA;
        return sp_fail_at(err, "cannot read the stored job \"%s\", which may be a newer version's",
                          sp_json_text_at(row, "name"));
    }
    sp_training *self = enlist(coordinator, sp_json_whole_at(row, "id"), job);
    self->model_version = sp_json_whole_at(row, "model_version");
    for (sp_job_state state = 0; state < SP_JOB_STATES; state++) {
        if (strcmp(sp_json_text_at(row, "state"), sp_job_state_names[state]) == 0) {
            self->state = state;
        }
    }
    sp_text_copy(self->reason, sizeof self->reason, sp_json_text_at(row, "reason"));
    json_array_extend(self->notes, json_object_get(row, "notes"));
    if (self->model_version == SP_MODEL_VERSION) {
        sp_audits_restore(self, json_object_get(row, "disputes"));
    }
    sp_training_read_round(self);
    return 0;
}

static void replace_job(sp_training *self, sp_job *job)
{
    sp_job_free(self->job);
    self->job = job;
    sp_training_save(self);
}

/* Takes over the reference to `value`. */
static int change_field(sp_training *self, const char *key, json_t *value, sp_error *err)
{
    json_t *spec = sp_must(json_copy(self->job->spec));
    sp_json_set(spec, key, value);
    sp_job *job;
    int status = sp_job_read(spec, &job, err);
    json_decref(spec);
    if (status == 0) {
        replace_job(self, job);
    }
    return status;
}

static int refuse_cancelled(const sp_training *self, sp_error *err)
{
    return sp_fail(err, SP_ECONFLICT,
                   "job \"%s\" was cancelled; `steerpool train --fresh` keeps it and starts again",
                   self->job->name);
}

int sp_training_amend(sp_training *self, const json_t *given, sp_error *err)
{
    sp_job *job;
    if (sp_job_amend(self->job, given, &job, err) < 0) {
        return err->code;
    }
    bool same =
        json_equal(json_object_get(job->spec, "stop"), json_object_get(self->job->spec, "stop"));
    if (same || self->state == SP_CANCELLED) {
        sp_job_free(job);
        return same ? 0 : refuse_cancelled(self, err);
    }
    replace_job(self, job);
    sp_log_event(self->coordinator->log, SP_INFO, "job_extended", "%s", job->name);
    if (self->state == SP_FINISHED) {
        sp_training_enter(self, SP_RUNNING, NULL);
    }
    if (self->round == NULL || self->number != self->last_number ||
        !self->plan->progress.searching) {
        sp_training_go_back(self, SP_LAST_SEARCH_ROUND);
    }
    return 0;
}

int sp_training_retire(sp_training *self, sp_error *err)
{
    char name[SP_MAX_NAME + 1];
    int number = 0;
    do {
        char suffix[16];
        int length = snprintf(suffix, sizeof suffix, ".%d", ++number);
        sp_text_copy(name, sizeof name - (size_t)length, self->job->name);
        memcpy(name + strlen(name), suffix, (size_t)length + 1);
    } while (sp_training_named(self->coordinator, name) != NULL);

    if (change_field(self, "name", json_string(name), err) < 0) {
        return err->code;
    }
    count_slots(self); /* Workers that are bound to the old name no longer count. */
    if (self->state == SP_RUNNING) {
        sp_training_enter(self, SP_PAUSED, NULL);
    }
    return 0;
}

int sp_training_pause(sp_training *self, sp_error *err)
{
    if (self->state == SP_RUNNING) {
        sp_training_enter(self, SP_PAUSED, NULL);
    }
    return self->state == SP_CANCELLED ? refuse_cancelled(self, err) : 0;
}

int sp_training_resume(sp_training *self, sp_error *err)
{
    if (self->state != SP_PAUSED && self->state != SP_JOB_FAILED) {
        return self->state == SP_CANCELLED ? refuse_cancelled(self, err) : 0;
    }
    bool had_failed = self->state == SP_JOB_FAILED;
    sp_training_enter(self, SP_RUNNING, NULL);
    if (had_failed) {
        sp_store_forget_failures(self->coordinator->db, sp_training_round_id(self));
    }
    if (had_failed || self->model_version != SP_MODEL_VERSION) {
        sp_training_read_round(self);
    }
    return 0;
}

int sp_training_cancel(sp_training *self, sp_error *err)
{
    if (self->state == SP_FINISHED) {
        return sp_fail(err, SP_ECONFLICT, "job \"%s\" has finished already", self->job->name);
    }
    if (self->state != SP_CANCELLED) {
        sp_training_enter(self, SP_CANCELLED, NULL);
    }
    return 0;
}

int sp_training_prune(sp_training *self, sp_error *err)
{
    if (self->state != SP_FINISHED && self->state != SP_CANCELLED) {
        return sp_fail(err, SP_ECONFLICT,
                       "job \"%s\" is %s; only a finished or cancelled job can be pruned",
                       self->job->name, sp_job_state_names[self->state]);
    }
    sp_store_prune(self->coordinator->db, self->id);
    return 0;
}

int sp_training_inject(sp_training *self, const sp_chromosome *rules, sp_error *err)
{
    if (self->state == SP_CANCELLED) {
        return refuse_cancelled(self, err);
    }
    if (!self->plan->progress.searching) {
        return sp_fail(err, SP_ECONFLICT,
                       "the search of job \"%s\" has ended; give it a larger stop first",
                       self->job->name);
    }
    json_t *list = json_array();
    json_array_extend(list, json_object_get(self->job->spec, "injections"));
    json_t *added = sp_json_pack("{s:I,s:s}", "after_round", (json_int_t)self->last_number,
                                 "chromosome", sp_chromosome_digits(rules).text);
    /* The same again, as when a request is repeated, adds nothing. */
    if (!json_equal(added, json_array_get(list, json_array_size(list) - 1))) {
        json_array_append(list, added);
    }
    json_decref(added);
    return change_field(self, "injections", list, err);
}

int sp_training_delete(sp_training *self, sp_error *err)
{
    if (self->state == SP_RUNNING) {
        return sp_fail(err, SP_ECONFLICT, "job \"%s\" is running; pause or cancel it first",
                       self->job->name);
    }
    sp_log_event(self->coordinator->log, SP_INFO, "job_deleted", "%s", self->job->name);
    sp_store_delete_job(self->coordinator->db, self->id);
    sp_training_forget(self);
    return 0;
}

void sp_training_forget(sp_training *self)
{
    sp_audits_drop(self);
    sp_leases_revoke(self);
    sp_list_remove(&self->in_coordinator);
    sp_round_free(self->round);
    sp_plan_free(self->plan);
    sp_job_free(self->job);
    json_decref(self->notes);
    free(self);
}
