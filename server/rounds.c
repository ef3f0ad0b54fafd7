/* rounds.c: takes a job from round to round, and stores and reads its rounds. */
#include "server/training.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/version.h"
#include "os/entropy.h"
#include "proto/base64.h"
#include "server/audit.h"
#include "server/lease.h"
#include "server/scheduler.h"

enum {
    MAX_BARREN_ROUNDS = 5
};

sp_round_id sp_training_round_id(const sp_training *self)
{
    return (sp_round_id){self->id, self->number};
}

static void drop_round(sp_training *self)
{
    sp_leases_revoke_round(self);
    sp_round_free(self->round);
    self->round = NULL;
}

static void take_plan(sp_training *self, sp_plan *plan, int64_t number, int64_t key)
{
    drop_round(self);
    sp_plan_free(self->plan);
    self->plan = plan;
    self->round = sp_round_open(plan);
    self->number = number;
    self->key = key;
    self->coordinator->offer_again = true;
}

void sp_training_open_round(sp_training *self, sp_plan *plan, int64_t number)
{
    take_plan(self, plan, number, sp_random_id());
    self->last_number = number;
    sp_schedule(self->coordinator); /* First, so that workers drive while we write. */

    json_t *json = sp_plan_to_json(plan);
    sp_store_put_round(self->coordinator->db, &(sp_stored_round){
                                                  .id = sp_training_round_id(self),
                                                  .key = self->key,
                                                  .searching = plan->progress.searching,
                                                  .seconds = self->seconds,
                                                  .pool_size = self->pool_size,
                                                  .plan = json,
                                              });
    json_decref(json);
    self->changed = sp_db_mark(self->coordinator->db);
    if (plan->note[0] != '\0') {
        sp_training_note(self, "job_note", "%s", plan->note);
    }
}

/* Reading */

typedef struct reading {
    sp_coordinator *coordinator;
    int64_t job;
    int64_t serial;
    json_t *answer;
} reading;

static void restore_results(sp_round *round, const json_t *row)
{
    const char *text = sp_json_text_at(row, "totals");
    sp_buffer records = {0};
    sp_base64_decode(&records, text, strlen(text));
    for (size_t at = 0; at + SP_PACKED_RUN_SIZE <= records.size; at += SP_PACKED_RUN_SIZE) {
        uint32_t run;
        sp_mileage totals;
        if (!sp_mileage_unpack(records.data + at, &run, &totals) || run >= round->plan->runs) {
            continue; /* It is then driven again. */
        }
        if (json_is_true(json_object_get(row, "void"))) {
            sp_round_void_run(round, run, &totals);
        } else {
            sp_round_end_run(round, run, &totals, sp_json_text_at(row, "failure"));
        }
    }
    sp_buffer_free(&records);
}

static void restore_checkpoint(sp_round *round, json_t *resume)
{
    sp_error err;
    sp_fields fields = sp_fields_open(resume, "", &err);
    uint32_t run = (uint32_t)sp_field_whole(&fields, "run", SP_REQUIRED, 0, INT32_MAX);
    sp_mileage totals = sp_mileage_read(&fields);
    if (err.code == 0 && run < round->plan->runs && sp_round_add_leg(round, run, &totals)) {
        sp_round_set_resume(round, run, json_incref(resume));
    }
}

static int restore_round(sp_training *self, const json_t *answer, sp_error *err)
{
    const json_t *stored = sp_first_row(answer, "round");
    sp_plan *plan;
    if (sp_plan_from_json(self->job, json_object_get(stored, "plan"), &plan, err) < 0) {
        err->code = SP_ESCHEMA;
        return sp_fail_at(err, "cannot read the stored round of job \"%s\"", self->job->name);
    }
    take_plan(self, plan, sp_json_whole_at(stored, "number"), sp_json_whole_at(stored, "key"));
    self->last_number = sp_json_whole_at(stored, "last_number");
    self->pool_size = sp_json_whole_at(stored, "pool_size");
    self->seconds = SP_MAX(self->seconds, sp_json_number_at(stored, "seconds"));

    size_t index;
    json_t *row;
    json_array_foreach (json_object_get(answer, "results"), index, row) {
        restore_results(self->round, row);
    }
    json_array_foreach (json_object_get(answer, "checkpoints"), index, row) {
        restore_checkpoint(self->round, json_object_get(row, "resume"));
    }
    return 0;
}

/* Scores of two models cannot be compared, so the search forgets the old ones. */
static void change_model(sp_training *self)
{
    if (self->number != self->last_number) {
        sp_training_go_back(self, self->number);
        return;
    }
    int64_t old_version = self->model_version;
    self->model_version = SP_MODEL_VERSION;
    sp_training_note(self, "model_changed",
                     "it was trained under model %" PRId64 " and this is model %d, so its parents "
                     "are scored again",
                     old_version, SP_MODEL_VERSION);
    sp_store_forget_mileage(self->coordinator->db, sp_training_round_id(self));
    sp_training_open_round(self, sp_search_rescore(self->job, self->plan), self->number);
}

static void on_round_read(void *context, const sp_error *failure)
{
    reading *read = context;
    sp_coordinator *coordinator = read->coordinator;
    sp_training *self = failure == NULL ? sp_training_with_id(coordinator, read->job) : NULL;
    sp_error why;
    if (self != NULL && self->reading == read->serial) {
        if (restore_round(self, read->answer, &why) < 0) {
            coordinator->events->fatal(coordinator->owner, &why);
        } else if (self->state == SP_RUNNING && self->model_version != SP_MODEL_VERSION) {
            change_model(self);
        } else {
            sp_training_advance(self);
            sp_schedule(coordinator);
        }
    }
    json_decref(read->answer);
    free(read);
}

void sp_training_read_round(sp_training *self)
{
    drop_round(self);
    reading *read = sp_alloc(1, sizeof *read);
    *read = (reading){self->coordinator, self->id, ++self->reading, json_object()};
    sp_store_read_round(self->coordinator->db, read->answer, self->id);
    sp_db_then(self->coordinator->db, on_round_read, read);
}

void sp_training_go_back(sp_training *self, int64_t number)
{
    self->seconds = 0; /* Reading the round sets them to what they were then. */
    sp_training_save(self);
    sp_store_go_back(self->coordinator->db, (sp_round_id){self->id, number});
    sp_training_read_round(self);
}

/* Closing */

static void finish_redoing(sp_training *self)
{
    sp_store_tidy_round(self->coordinator->db, sp_training_round_id(self));
    if (!sp_round_differs_from_voided(self->round)) {
        sp_training_read_round(self);
        return;
    }
    sp_training_note(self, "job_went_back",
                     "a run that was redone came out differently, so the job goes back to "
                     "generation %" PRId64,
                     self->plan->individuals[0].generation);
    sp_training_go_back(self, self->number);
}

/* A few rounds in mid-search without one good run can be their chromosomes' fault. */
static int check_fertility(sp_training *self, sp_error *err)
{
    for (uint32_t run = 0; run < self->plan->runs; run++) {
        sp_ending ending = self->round->runs[run].ending;
        if (ending != SP_FAILED && ending != SP_DRIVING) {
            self->barren_rounds = 0;
            return 0;
        }
    }
    bool excused = self->number > 0 && self->plan->progress.searching;
    if (excused && ++self->barren_rounds < MAX_BARREN_ROUNDS) {
        return 0;
    }
    return sp_fail(err, SP_ESIMULATION, "every run failed: %s", self->round->failures[0]);
}

static int plan_next(sp_training *self, const sp_score *scores, sp_plan **next, sp_error *err)
{
    const sp_job *job = self->job;
    sp_chromosome *injected = sp_alloc(job->injection_count, sizeof *injected);
    sp_outcome outcome = {self->round->runs, scores, self->seconds, injected, 0};
    for (size_t i = 0; i < job->injection_count; i++) {
        if (job->injections[i].after_round == self->number) {
            injected[outcome.injected_count++] = job->injections[i].chromosome;
        }
    }
    int status = sp_search_advance(job, self->plan, &outcome, next, err);
    free(injected);
    if (status == 0 && outcome.injected_count > 0 && !(*next)->progress.searching) {
        sp_training_note(self, "job_note",
                         "the search ended before the injected rules had their turn; they will "
                         "drive if it is given a larger stop");
    }
    return status;
}

/* Adds the round's individuals to the gene pool, and its generation to the history. */
static void store_scores(sp_training *self, const sp_score *scores, const sp_progress *progress)
{
    json_t *individuals = json_array();
    sp_stored_generation generation = {progress->generations, progress->runs, self->seconds,
                                       progress->best,        INFINITY,       0};
    double scored = 0;
    for (size_t i = 0; i < self->plan->count; i++) {
        sp_json_append(individuals, sp_round_describe(self->round, i, &scores[i]));
        bool in_pool = self->plan->individuals[i].role == SP_ROLE_POOL;
        self->pool_size += in_pool;
        if (in_pool && !scores[i].failed) {
            generation.pool_best = SP_MIN(generation.pool_best, scores[i].fitness);
            generation.pool_mean += (scores[i].fitness - generation.pool_mean) / ++scored;
        }
    }
    generation.pool_mean = scored > 0 ? generation.pool_mean : NAN;

    sp_db *db = self->coordinator->db;
    sp_round_id round = sp_training_round_id(self);
    sp_store_add_individuals(db, round, self->model_version, individuals);
    json_decref(individuals);
    if (progress->generations > self->plan->progress.generations) {
        sp_store_add_generation(db, round, &generation);
    }
    sp_store_tidy_round(db, round);
}

void sp_training_advance(sp_training *self)
{
    if (self->state != SP_RUNNING || self->round == NULL || self->round->remaining > 0) {
        return;
    }
    if (self->number != self->last_number) {
        finish_redoing(self);
        return;
    }
    /* A champion is not given out while some check might still undo it. */
    if (self->plan->individuals[0].role >= SP_ROLE_CHAMPION && sp_audits_tend(self) > 0) {
        return;
    }
    sp_training_clock(self);
    sp_score *scores = sp_alloc(self->plan->count, sizeof *scores);
    for (size_t i = 0; i < self->plan->count; i++) {
        scores[i] = sp_round_score(self->round, self->job, i);
    }
    sp_plan *next = NULL;
    sp_error why;
    if (check_fertility(self, &why) < 0 || plan_next(self, scores, &next, &why) < 0) {
        sp_training_enter(self, SP_JOB_FAILED, why.message);
    } else {
        store_scores(self, scores, &next->progress);
        sp_training_open_round(self, next, self->number + 1);
        if (next->count == 0) {
            sp_training_enter(self, SP_FINISHED, NULL);
        }
    }
    free(scores);
}
