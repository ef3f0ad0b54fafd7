/* pages.c: the SQL that reads pages of a job's history. */
#include "server/store/store.h"

#include "proto/protocol.h"

#define INDIVIDUAL_COLUMNS                                                                         \
    "chromosome, fitness, stderr, runs, physics, speed_kmh, collisions_per_km, arrivals_per_run,"  \
    " steps, id, generation, role, origin, to_json(parents) AS parents, seed, first_run,"          \
    " runs_planned, failure, round, model_version"

void sp_store_read_generations(sp_db *db, json_t *answer, int64_t job, sp_page page)
{
    sp_db_read(db, answer, "generations",
               "SELECT generation, runs, seconds, best, pool_best, pool_mean FROM generations"
               " WHERE job_id = $1 AND generation > $2 ORDER BY generation LIMIT $3",
               "iii", job, page.offset, page.limit);
}

void sp_store_read_individuals(sp_db *db, json_t *answer, int64_t job, const char *role,
                               bool by_rank, int64_t before, sp_page page)
{
    /* "id + 0" keeps the planner on the index that is already in the order of rank. */
    const char *sql = by_rank ? "SELECT " INDIVIDUAL_COLUMNS " FROM individuals"
                                " WHERE job_id = $1 AND role = $2 AND id + 0 < $3"
                                " ORDER BY model_version DESC, fitness, id OFFSET $4 LIMIT $5"
                              : "SELECT " INDIVIDUAL_COLUMNS " FROM individuals"
                                " WHERE job_id = $1 AND role = coalesce($2, role) AND id < $3"
                                " ORDER BY id OFFSET $4 LIMIT $5";
    sp_db_read(db, answer, "individuals", sql, "isiii", job, role, before, page.offset, page.limit);
}

void sp_store_count_individuals(sp_db *db, json_t *answer, int64_t job, const char *role,
                                int64_t before)
{
    if (role == NULL) {
        sp_db_read(db, answer, "count",
                   "SELECT max(id) AS count FROM individuals WHERE job_id = $1 AND id < $2", "ii",
                   job, before);
    } else {
        sp_db_read(db, answer, "count",
                   "SELECT count(*) FROM individuals"
                   " WHERE job_id = $1 AND role = $2 AND id + 0 < $3",
                   "isi", job, role, before);
    }
}

void sp_store_read_individual(sp_db *db, json_t *answer, int64_t job, int64_t id)
{
    sp_db_read(db, answer, "individual",
               "SELECT " INDIVIDUAL_COLUMNS " FROM individuals WHERE job_id = $1 AND id = $2", "ii",
               job, id);
}

void sp_store_read_mileage(sp_db *db, json_t *answer, sp_round_id round, sp_page runs)
{
    int64_t last = runs.offset + runs.limit - 1;
    sp_db_read(db, answer, "results",
               "SELECT worker, failure, encode(totals, 'base64') AS totals FROM results"
               " WHERE job_id = $1 AND round = $2 AND first_run BETWEEN $3 AND $4"
               "  AND last_run >= $5 AND NOT void",
               "iiiii", round.job, round.number, runs.offset - SP_MAX_TASK_RUNS, last, runs.offset);
    sp_db_read(db, answer, "legs",
               "SELECT run, worker, totals FROM legs"
               " WHERE job_id = $1 AND round = $2 AND run BETWEEN $3 AND $4"
               " ORDER BY run, leg LIMIT 20000",
               "iiii", round.job, round.number, runs.offset, last);
}
