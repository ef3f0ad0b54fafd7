/* store.h: everything that the server asks of PostgreSQL.
 *
 * Each call only queues statements: follow it with sp_db_then to learn when they have committed.
 * Those that take `answer` set the named members of it, each to a list of rows. */
#pragma once
#include "server/store/db.h"

/* The first of the rows in answer[key], or NULL. Borrowed. */
static inline json_t *sp_first_row(const json_t *answer, const char *key)
{
    return json_array_get(json_object_get(answer, key), 0);
}

/* Taking the lead, in this order: schema.c */

/* "lock": {taken}. "holder": {pid, waiting_since}, the latter only while it waits for its client.
 * "schema": {present}. */
void sp_store_try_lock(sp_db *db, json_t *answer);
void sp_store_end_session(sp_db *db, int64_t pid);
/* "version": {version}. Only when the schema is present. */
void sp_store_read_version(sp_db *db, json_t *answer);
/* Queues the migrations after `version`, if there are any. Fails for a newer one than ours. */
int sp_store_migrate(sp_db *db, int64_t version, sp_error *err);
/* "epoch": {epoch}. "jobs": as sp_stored_job. "set_aside": {id, name, host, reason}. */
void sp_store_begin_epoch(sp_db *db, json_t *answer);

/* Jobs and their rounds: jobs.c. Every pointer is borrowed for the call. */

typedef struct sp_stored_job {
    int64_t id;
    const char *name;
    const json_t *spec;
    int64_t model_version;
    const char *state;
    const char *reason;
    double seconds;
    const json_t *notes;
    const json_t *disputes;
} sp_stored_job;

typedef struct sp_round_id {
    int64_t job;
    int64_t number;
} sp_round_id;

typedef struct sp_stored_round {
    sp_round_id id;
    int64_t key;
    bool searching;
    double seconds;
    int64_t pool_size;
    const json_t *plan;
} sp_stored_round;

typedef struct sp_stored_generation {
    int64_t generation;
    int64_t runs;
    double seconds;
    const json_t *best;
    double pool_best;
    double pool_mean;
} sp_stored_generation;

#define SP_LAST_SEARCH_ROUND (-1)

void sp_store_put_job(sp_db *db, const sp_stored_job *job);
void sp_store_delete_job(sp_db *db, int64_t job);
void sp_store_put_round(sp_db *db, const sp_stored_round *round);
void sp_store_add_individuals(sp_db *db, sp_round_id round, int64_t model_version,
                              const json_t *individuals);
void sp_store_add_generation(sp_db *db, sp_round_id round, const sp_stored_generation *generation);

/* Reads the round to work on: the first with results to redo, or else the last.
 * "round": {number, key, plan, last_number, seconds, pool_size}. "results": {totals, void, failure}
 * with the totals in base64. "checkpoints": {resume}. */
void sp_store_read_round(sp_db *db, json_t *answer, int64_t job);

/* Makes this round, or SP_LAST_SEARCH_ROUND, the job's last again, as it was before it closed. */
void sp_store_go_back(sp_db *db, sp_round_id round);

/* Mileage: mileage.c */

typedef struct sp_driver {
    int64_t id;
    const char *name;
} sp_driver;

/* `totals` holds packed records, of runs from first_run to last_run. `failure` may be NULL. */
void sp_store_add_results(sp_db *db, sp_round_id round, sp_driver driver, int64_t first_run,
                          int64_t last_run, const sp_buffer *totals, const char *failure);
/* Each item is a leg's totals with its "run". */
void sp_store_add_legs(sp_db *db, sp_round_id round, sp_driver driver, const json_t *legs);
void sp_store_put_checkpoint(sp_db *db, sp_round_id round, sp_driver driver, int64_t run,
                             const json_t *resume);

/* Forgets what only an open round needs: its checkpoints, and results that have been redone. */
void sp_store_tidy_round(sp_db *db, sp_round_id round);
void sp_store_forget_failures(sp_db *db, sp_round_id round);
void sp_store_forget_mileage(sp_db *db, sp_round_id round);

/* Deletes a job's mileage, but for the totals that extending it would need. */
void sp_store_prune(sp_db *db, int64_t job);

/* Records the worker, and voids all that it had a hand in for the jobs that can still go on.
 * "finished": {job_id}, for the finished jobs that it had a hand in. */
void sp_store_set_aside(sp_db *db, json_t *answer, sp_driver driver, const char *host,
                        const char *reason);

/* Pages for HTTP: pages.c */

typedef struct sp_page {
    int64_t offset;
    int64_t limit;
} sp_page;

/* "generations" */
void sp_store_read_generations(sp_db *db, json_t *answer, int64_t job, sp_page page);
/* "individuals", with ids below `before`, by rank or by id. A NULL role means all, by id. */
void sp_store_read_individuals(sp_db *db, json_t *answer, int64_t job, const char *role,
                               bool by_rank, int64_t before, sp_page page);
/* "count": {count} */
void sp_store_count_individuals(sp_db *db, json_t *answer, int64_t job, const char *role,
                                int64_t before);
/* "individual": one or none, with its "round". */
void sp_store_read_individual(sp_db *db, json_t *answer, int64_t job, int64_t id);
/* "results": {worker, failure, totals} that may hold those runs. "legs": {run, worker, totals}. */
void sp_store_read_mileage(sp_db *db, json_t *answer, sp_round_id round, sp_page runs);
