/* audit.c: samples runs, counts votes and sets losers aside. */
#include "server/audit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "os/entropy.h"

#define CHECKED_SHARE 0.02
#define SHORTEST_AUDIT_S 0.002 /* Cheap runs are checked in batches. */
#define YIELDING_S 0.25        /* How long a sample waits for a slot that would be idle. */
#define VOTER_GRACE_S 5.0      /* For workers to join a job that has just been resumed. */

enum {
    MAX_SAMPLE_ATTEMPTS = 3,
    YIELDING_ROUNDS = 3,
    MAX_OPEN_AUDITS = 256, /* Besides one for each slot. */
};

static json_t *vote_of(const sp_worker *worker, const sp_mileage *runs, uint32_t count)
{
    sp_buffer records = {0};
    for (uint32_t i = 0; i < count; i++) {
        sp_mileage_pack(&records, i, &runs[i]);
    }
    uint64_t digest = sp_hash(0, records.data, records.size) & SP_SEED_MASK;
    sp_buffer_free(&records);
    return sp_json_pack("{s:I,s:s,s:s,s:I}", "id", (json_int_t)worker->hello.id, "name",
                        worker->hello.name, "host", worker->peer.host, "digest",
                        (json_int_t)digest);
}

static bool is_disputed(const sp_audit *audit)
{
    return json_array_size(audit->votes) > 1;
}

static bool has_voted(const sp_audit *audit, int64_t worker)
{
    for (size_t i = 0; i < json_array_size(audit->votes); i++) {
        if (sp_json_whole_at(json_array_get(audit->votes, i), "id") == worker) {
            return true;
        }
    }
    return false;
}

static bool can_vote(const sp_worker *worker, const sp_training *training, const sp_audit *audit)
{
    return !has_voted(audit, worker->hello.id) && audit->stalled_worker != worker->hello.id &&
           sp_worker_can_drive(worker, training);
}

static bool has_voter(const sp_training *training, const sp_audit *audit)
{
    SP_LIST_EACH (worker, &training->coordinator->workers, sp_worker, in_coordinator) {
        if (can_vote(worker, training, audit)) {
            return true;
        }
    }
    return false;
}

void sp_audit_set_lease(sp_training *training, sp_audit *audit, sp_lease *lease)
{
    audit->lease = lease;
    sp_list_remove(&audit->in_training);
    sp_list_append(lease != NULL ? &training->audits : training->audits.next, &audit->in_training);
}

/* Takes over the references in `contents`. */
static void enlist(sp_training *training, sp_audit contents)
{
    sp_audit *audit = sp_alloc(1, sizeof *audit);
    *audit = contents;
    sp_list_init(&audit->in_training);
    sp_audit_set_lease(training, audit, NULL);
    training->audit_count++;
    /* While runs are open no worker idles, and the next to ask for a task will get this. */
    training->coordinator->offer_again |= training->round != NULL && training->round->open == 0;
}

static void discard(sp_training *training, sp_audit *audit)
{
    if (audit->lease != NULL) {
        sp_lease_revoke(audit->lease);
    }
    sp_list_remove(&audit->in_training);
    training->audit_count--;
    json_decref(audit->series);
    json_decref(audit->votes);
    free(audit);
}

bool sp_audit_open(const sp_lease *lease, sp_span span)
{
    sp_training *training = lease->training;
    const sp_worker *worker = lease->worker;
    if (lease->physics == SP_PHYSICS_EXTERNAL ||
        (int64_t)training->audit_count >= MAX_OPEN_AUDITS + training->slots ||
        training->slots <= (worker->leaving ? 0 : worker->hello.slots)) {
        return false;
    }
    const sp_mileage *runs = training->round->runs + span.first;
    enlist(training, (sp_audit){.physics = lease->physics,
                                .runs = span.count,
                                .opened_in_round = training->number,
                                .opened_at_s = sp_coordinator_now(training->coordinator),
                                .series = sp_round_series(training->round, span),
                                .votes = sp_json_pack("[o]", vote_of(worker, runs, span.count)),
                                .of_failure = runs->ending == SP_FAILED});
    return true;
}

/* The credit starts at nothing and is spent in advance, so a worker's first task is checked. */
void sp_audit_sample(const sp_lease *lease)
{
    sp_worker *worker = lease->worker;
    sp_span span = sp_lease_span(lease);
    double due = CHECKED_SHARE * span.count;
    worker->audit_credit = SP_MIN(worker->audit_credit, 0) + due;
    if (worker->audit_credit <= 0) {
        return;
    }
    double run_s = sp_training_run_s(lease->training, lease->physics);
    double batch = run_s > 0 ? SP_MIN(SHORTEST_AUDIT_S / run_s, 64) : 1;
    uint32_t count = (uint32_t)SP_MIN(ceil(SP_MAX(due, batch)), span.count);
    uint32_t skipped = (uint32_t)(sp_random_unit() * (span.count - count + 1));
    if (sp_audit_open(lease, (sp_span){span.first + skipped, count})) {
        worker->audit_credit -= count;
    }
}

/* For a while, a mere sample takes only a slot that would be idle. A round of many tasks has those
 * at its end. One with a slot for every run has them as it begins: a slot taken near its end would
 * be missed in the next, and double its time. */
static bool gives_way(const sp_training *training, const sp_audit *audit, const sp_worker *worker)
{
    const sp_round *round = training->round;
    if (round == NULL || round->remaining == 0 || audit->of_failure || is_disputed(audit)) {
        return false;
    }
    if (round->plan->runs > training->slots) {
        double waited_s = sp_coordinator_now(training->coordinator) - audit->opened_at_s;
        return round->open > 0 && waited_s < YIELDING_S;
    }
    int64_t age = training->number - audit->opened_in_round;
    bool would_queue = worker != NULL && worker->lease_count >= worker->hello.slots;
    return age <= YIELDING_ROUNDS && (age == 0 || round->open > 0 || would_queue);
}

sp_audit *sp_audit_next(const sp_training *training, const sp_worker *worker)
{
    if (training->state != SP_RUNNING) {
        return NULL;
    }
    SP_LIST_EACH (audit, &training->audits, sp_audit, in_training) {
        if (audit->lease != NULL) {
            break;
        }
        if (!gives_way(training, audit, worker) &&
            (worker == NULL || can_vote(worker, training, audit))) {
            return audit;
        }
    }
    return NULL;
}

typedef struct aftermath {
    sp_coordinator *coordinator;
    json_t *answer;
    json_t *loser;
} aftermath;

/* A champion that has been given out is not taken back, but its owner is told. */
static void on_set_aside(void *context, const sp_error *failure)
{
    aftermath *after = context;
    size_t index;
    json_t *row;
    json_array_foreach (failure == NULL ? json_object_get(after->answer, "finished") : NULL, index,
                        row) {
        sp_training *training =
            sp_training_with_id(after->coordinator, sp_json_whole_at(row, "job_id"));
        if (training != NULL) {
            sp_training_note(training, "job_note",
                             "%s drove some of its runs, and was later set aside for wrong "
                             "results; `steerpool train --fresh` trains it again",
                             sp_json_text_at(after->loser, "name"));
        }
    }
    json_decref(after->answer);
    json_decref(after->loser);
    free(after);
}

/* Its votes count no more. An audit of its own runs is moot, since they are all redone. */
static void strike_votes(sp_training *training, int64_t loser)
{
    SP_LIST_EACH (audit, &training->audits, sp_audit, in_training) {
        for (size_t i = json_array_size(audit->votes); i > 0; i--) {
            if (sp_json_whole_at(json_array_get(audit->votes, i - 1), "id") != loser) {
                continue;
            }
            if (i == 1) {
                discard(training, audit);
                break;
            }
            json_array_remove(audit->votes, i - 1);
        }
    }
}

static void set_aside(sp_coordinator *coordinator, const json_t *vote, const char *job)
{
    sp_driver driver = {sp_json_whole_at(vote, "id"), sp_json_text_at(vote, "name")};
    const char *host = sp_json_text_at(vote, "host");
    sp_error why;
    sp_fail(&why, SP_EDENIED,
            "set aside: two other workers agree on runs of job \"%s\" for which this one gave "
            "other bits; check its memory and its CPU",
            job);
    sp_log_event(coordinator->log, SP_ERROR, "worker_set_aside", "%s at %s: %s", driver.name, host,
                 why.message);
    json_t *loser = sp_json_pack("{s:I,s:s,s:s,s:s}", "id", (json_int_t)driver.id, "name",
                                 driver.name, "host", host, "reason", why.message);
    json_array_append(coordinator->set_aside, loser);
    SP_LIST_EACH (worker, &coordinator->workers, sp_worker, in_coordinator) {
        if (worker->hello.id == driver.id) {
            sp_worker_send_away(worker, &why);
        }
    }

    aftermath *after = sp_alloc(1, sizeof *after);
    *after = (aftermath){coordinator, json_object(), loser};
    sp_store_set_aside(coordinator->db, after->answer, driver, host, why.message);
    sp_db_then(coordinator->db, on_set_aside, after);
    SP_LIST_EACH (training, &coordinator->trainings, sp_training, in_coordinator) {
        if (training->state != SP_FINISHED && training->state != SP_CANCELLED) {
            strike_votes(training, driver.id);
            sp_training_save(training);
            sp_training_read_round(training);
        }
    }
}

static void settle(sp_training *training, sp_audit *audit, int64_t truth)
{
    json_t *votes = json_incref(audit->votes);
    discard(training, audit);
    size_t index;
    json_t *vote;
    json_array_foreach (votes, index, vote) {
        if (sp_json_whole_at(vote, "digest") != truth) {
            sp_training_note(training, "job_note",
                             "%s gave wrong results and was set aside; its runs are redone",
                             sp_json_text_at(vote, "name"));
            set_aside(training->coordinator, vote, training->job->name);
        }
    }
    json_decref(votes);
}

static const char *voter_name(const sp_audit *audit, size_t index)
{
    return sp_json_text_at(json_array_get(audit->votes, index), "name");
}

static void pause_for_want_of_voter(sp_training *training, const sp_audit *audit)
{
    sp_error why;
    sp_fail(&why, SP_ECONFLICT,
            "workers %s and %s disagree about a run, and there is no other to decide; start "
            "another worker and resume the job",
            voter_name(audit, 0), voter_name(audit, 1));
    sp_training_enter(training, SP_PAUSED, why.message);
}

/* Takes over the reference to `vote`. */
static void count_vote(sp_training *training, sp_audit *audit, json_t *vote)
{
    sp_coordinator *coordinator = training->coordinator;
    coordinator->counters.runs_checked += audit->runs;
    int64_t digest = sp_json_whole_at(vote, "digest");
    size_t earlier = json_array_size(audit->votes);
    sp_json_append(audit->votes, vote);
    for (size_t i = 0; i < earlier; i++) {
        if (sp_json_whole_at(json_array_get(audit->votes, i), "digest") == digest) {
            settle(training, audit, digest);
            return;
        }
    }
    coordinator->counters.disagreements++;
    sp_log_event(coordinator->log, SP_WARNING, "disagreement", "%s: %s and %s gave other bits",
                 training->job->name, voter_name(audit, 0), voter_name(audit, earlier));
    sp_training_save(training);
    if (!has_voter(training, audit)) {
        pause_for_want_of_voter(training, audit);
    }
}

void sp_audit_vote(sp_lease *lease, bool crashed)
{
    sp_audit *audit = lease->audit;
    sp_training *training = lease->training;
    if (crashed && audit->of_failure) {
        lease->repeated[0] = (sp_mileage){.ending = SP_FAILED};
    }
    bool whole = true;
    for (uint32_t i = 0; i < audit->runs; i++) {
        whole = whole && lease->repeated[i].ending != SP_DRIVING;
    }
    json_t *vote = whole ? vote_of(lease->worker, lease->repeated, audit->runs) : NULL;
    sp_lease_end(lease);
    if (vote != NULL) {
        count_vote(training, audit, vote);
    }
}

/* A mere sample is not worth holding a finished job for, when its checker is slow. */
static bool drags_on(const sp_training *training, const sp_audit *audit, double now)
{
    double run_s = sp_training_run_s(training, audit->physics);
    return audit->lease != NULL && !audit->of_failure && run_s > 0 &&
           now - audit->lease->issued_at_s > 20 * run_s * audit->runs + VOTER_GRACE_S;
}

size_t sp_audits_tend(sp_training *training)
{
    double now = sp_coordinator_now(training->coordinator);
    SP_LIST_EACH (audit, &training->audits, sp_audit, in_training) {
        bool unwanted = audit->lease == NULL && !has_voter(training, audit);
        if (!is_disputed(audit)) {
            if (unwanted || audit->attempts > MAX_SAMPLE_ATTEMPTS ||
                drags_on(training, audit, now)) {
                discard(training, audit);
            }
        } else if (unwanted && training->state == SP_RUNNING &&
                   now - training->running_since_s > VOTER_GRACE_S) {
            audit->stalled_worker = 0; /* After the resumption it gets another chance. */
            pause_for_want_of_voter(training, audit);
        }
    }
    training->coordinator->offer_again |= sp_audit_next(training, NULL) != NULL;
    return training->audit_count;
}

json_t *sp_audits_disputed(const sp_training *training)
{
    json_t *list = json_array();
    SP_LIST_EACH (audit, &training->audits, sp_audit, in_training) {
        if (is_disputed(audit)) {
            sp_json_append(list,
                           sp_json_pack("{s:s,s:I,s:O,s:O,s:b}", "physics",
                                        sp_physics_names[audit->physics], "runs",
                                        (json_int_t)audit->runs, "series", audit->series, "votes",
                                        audit->votes, "of_failure", audit->of_failure));
        }
    }
    return list;
}

void sp_audits_restore(sp_training *training, json_t *disputes)
{
    size_t index;
    json_t *dispute;
    json_array_foreach (disputes, index, dispute) {
        sp_error err;
        sp_fields fields = sp_fields_open(dispute, "", &err);
        sp_audit audit = {0};
        audit.physics =
            (sp_physics)sp_field_choice(&fields, "physics", -1, sp_physics_names, SP_PHYSICS_COUNT);
        audit.runs = (uint32_t)sp_field_whole(&fields, "runs", SP_REQUIRED, 1, SP_MAX_TASK_RUNS);
        audit.of_failure = sp_field_flag(&fields, "of_failure", false);
        audit.series = json_incref(sp_field(&fields, "series"));
        audit.votes = json_incref(sp_field(&fields, "votes"));
        enlist(training, audit);
    }
}

void sp_audits_drop(sp_training *training)
{
    SP_LIST_EACH (audit, &training->audits, sp_audit, in_training) {
        discard(training, audit);
    }
}
