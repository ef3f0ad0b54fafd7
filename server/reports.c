/* reports.c: checks workers' reports, and enters them in the round and the store. */
#include "server/worker.h"

#include <inttypes.h>

#include "common/memory.h"
#include "common/text.h"
#include "proto/report.h"
#include "server/audit.h"
#include "server/scheduler.h"

enum {
    FAILURE_BYTES = 600
};

static sp_driver driver_of(const sp_lease *lease)
{
    return (sp_driver){lease->worker->hello.id, lease->worker->hello.name};
}

static bool is_anothers(const sp_worker *worker, int64_t task)
{
    SP_LIST_EACH (training, &worker->coordinator->trainings, sp_training, in_coordinator) {
        SP_LIST_EACH (lease, &training->leases, sp_lease, in_training) {
            if (lease->ticket.task == task) {
                return lease->worker != worker;
            }
        }
    }
    return false;
}

/* All of a report is checked before any of it counts. */
static int check_entries(const sp_lease *lease, const sp_report *report, sp_error *err)
{
    for (const sp_report_entry *entry = report->entries; entry < report->entries + report->count;
         entry++) {
        if (entry->run - lease->ticket.first >= lease->ticket.count) {
            return sp_fail(err, SP_EINPUT, "report: run %u is not in task %" PRId64, entry->run,
                           report->task);
        }
        if (sp_mileage_check(lease->training->job, &entry->totals, err) < 0) {
            return sp_fail_at(err, "report: run %u has impossible totals", entry->run);
        }
    }
    return 0;
}

static void record_failure(sp_lease *lease, uint32_t run, const char *reason)
{
    sp_training *training = lease->training;
    const sp_mileage failed = {.ending = SP_FAILED};
    char failure[FAILURE_BYTES];
    sp_text_copy(failure, sizeof failure, reason);
    if (!sp_round_end_run(training->round, run, &failed, failure)) {
        return;
    }
    sp_log_event(training->coordinator->log, SP_WARNING, "run_failed",
                 "%s, individual %" PRId64 ", on %s: %s", training->job->name,
                 sp_round_individual(training->round, run)->id, lease->worker->hello.name, failure);
    sp_buffer record = {0};
    sp_mileage_pack(&record, run, &failed);
    sp_store_add_results(training->coordinator->db, sp_training_round_id(training),
                         driver_of(lease), run, run, &record, failure);
    sp_buffer_free(&record);
    sp_audit_open(lease, (sp_span){run, 1}); /* A broken machine fails good runs too. */
}

/* Returns the leg as it is stored, or NULL if it is no news. */
static json_t *record_leg(sp_lease *lease, const sp_report_entry *entry)
{
    sp_training *training = lease->training;
    if (!sp_round_add_leg(training->round, entry->run, &entry->totals)) {
        return NULL;
    }
    json_t *leg = sp_mileage_to_json(&entry->totals);
    sp_json_set(leg, "run", json_integer(entry->run));
    if (entry->checkpoint[0] != '\0') {
        json_t *resume = sp_must(json_copy(leg));
        sp_json_set(resume, "checkpoint", json_string(entry->checkpoint));
        sp_store_put_checkpoint(training->coordinator->db, sp_training_round_id(training),
                                driver_of(lease), entry->run, resume);
        sp_round_set_resume(training->round, entry->run, resume);
    }
    return leg;
}

static void record_entries(sp_lease *lease, const sp_report *report)
{
    sp_training *training = lease->training;
    json_t *legs = json_array();
    sp_buffer results = {0};
    uint32_t first = UINT32_MAX;
    uint32_t last = 0;
    for (const sp_report_entry *entry = report->entries; entry < report->entries + report->count;
         entry++) {
        if (entry->totals.ending == SP_DRIVING) {
            json_array_append_new(legs, record_leg(lease, entry));
        } else if (entry->totals.ending == SP_FAILED) {
            record_failure(lease, entry->run, entry->failure);
        } else if (sp_round_end_run(training->round, entry->run, &entry->totals, NULL)) {
            sp_mileage_pack(&results, entry->run, &entry->totals);
            first = SP_MIN(first, entry->run);
            last = SP_MAX(last, entry->run);
        }
    }

    sp_coordinator *coordinator = training->coordinator;
    sp_round_id round = sp_training_round_id(training);
    if (json_array_size(legs) > 0) {
        sp_store_add_legs(coordinator->db, round, driver_of(lease), legs);
    }
    if (results.size > 0) {
        uint32_t ended = (uint32_t)(results.size / SP_PACKED_RUN_SIZE);
        sp_store_add_results(coordinator->db, round, driver_of(lease), first, last, &results, NULL);
        lease->ended += ended;
        lease->worker->runs += ended;
        coordinator->counters.runs += ended;
    }
    json_decref(legs);
    sp_buffer_free(&results);
}

static void record_repeats(sp_lease *lease, const sp_report *report)
{
    for (size_t i = 0; i < report->count; i++) {
        const sp_report_entry *entry = &report->entries[i];
        lease->repeated[entry->run] =
            entry->totals.ending == SP_FAILED ? (sp_mileage){.ending = SP_FAILED} : entry->totals;
    }
}

/* Being alive is not progress. But an outside simulator may have no legs to tell of, and its
 * worker times it out itself. */
static void note_progress(sp_lease *lease, const sp_report *report)
{
    uint64_t last_leg = lease->last_leg;
    if (report->count > 0) {
        const sp_report_entry *entry = &report->entries[report->count - 1];
        last_leg = ((uint64_t)entry->run << 32 | entry->totals.legs) + 1;
    }
    if (last_leg != lease->last_leg || report->state != SP_TASK_GOES_ON ||
        lease->physics == SP_PHYSICS_EXTERNAL) {
        sp_lease_renew(lease, sp_coordinator_now(lease->training->coordinator));
    }
    lease->last_leg = last_leg;
}

static void finish_task(sp_lease *lease, const sp_report *report)
{
    sp_training *training = lease->training;
    sp_span span = sp_lease_span(lease);
    if (report->state == SP_TASK_CRASHED) {
        sp_log_event(training->coordinator->log, SP_WARNING, "task_crashed", "%s, on %s: %.300s",
                     training->job->name, lease->worker->hello.name, report->reason);
        if (sp_round_blame(training->round, span)) {
            record_failure(lease, span.first, report->reason);
        }
    } else if (lease->ended == span.count && lease->from_scratch) {
        sp_schedule_learn(lease, report->busy_s, span.count);
        sp_audit_sample(lease);
    } else if (report->state == SP_TASK_DONE && sp_round_trim(training->round, span).count > 0) {
        /* It says done, and is not. Without a rest it would get the same runs for ever. */
        lease->worker->benched_until_s =
            sp_coordinator_now(training->coordinator) + training->coordinator->lease_s;
    }
    sp_lease_end(lease);
}

static void take_news(sp_lease *lease, const sp_report *report)
{
    sp_worker *worker = lease->worker;
    sp_training *training = lease->training;
    lease->sequence = report->sequence;
    note_progress(lease, report);
    (lease->audit != NULL ? record_repeats : record_entries)(lease, report);
    sp_worker_ack(worker, report->task, report->sequence);
    if (worker->leaving || lease->recalled) {
        sp_db_hurry(worker->coordinator->db);
    }
    if (report->state != SP_TASK_GOES_ON && lease->audit != NULL) {
        sp_audit_vote(lease, report->state == SP_TASK_CRASHED);
    } else if (report->state != SP_TASK_GOES_ON) {
        finish_task(lease, report);
    }
    sp_training_advance(training);
    sp_schedule(training->coordinator);
    sp_schedule_worker(worker); /* The ack holds it, even if the vote has set it aside. */
}

static int take_report(sp_worker *worker, const sp_report *report, sp_error *err)
{
    sp_lease *lease = sp_lease_find(worker, report->task);
    if (lease == NULL && is_anothers(worker, report->task)) {
        return sp_fail(err, SP_EINPUT, "report: task %" PRId64 " is another worker's",
                       report->task);
    }
    worker->coordinator->counters.reports++;
    if (lease == NULL) {
        sp_task_revoke(worker, report->task); /* It is late: the lease has ended. */
    } else if (report->attempt != lease->ticket.attempt) {
        return 0;
    } else if (report->sequence <= lease->sequence) {
        sp_worker_ack(worker, report->task, report->sequence);
    } else if (check_entries(lease, report, err) < 0) {
        return err->code;
    } else {
        take_news(lease, report);
    }
    return 0;
}

int sp_worker_take_report(sp_worker *worker, json_t *message, sp_error *err)
{
    sp_report report;
    int status = sp_report_read(message, &report, err);
    if (status == 0) {
        status = take_report(worker, &report, err);
    }
    sp_report_free(&report);
    return status;
}
