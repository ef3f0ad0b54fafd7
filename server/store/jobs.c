/* jobs.c: the SQL for jobs, their rounds and their gene pools. */
#include "server/store/store.h"

void sp_store_put_job(sp_db *db, const sp_stored_job *job)
{
    sp_db_write(db,
                "INSERT INTO jobs"
                " (id, name, spec, model_version, state, reason, seconds, notes, disputes)"
                " VALUES ($1, $2, $3, $4, $5, nullif($6, ''), $7, $8, $9)"
                " ON CONFLICT (id) DO UPDATE"
                " SET (name, spec, model_version, state, reason, seconds, notes, disputes)"
                "  = ($2, $3, $4, $5, nullif($6, ''), $7, $8, $9)",
                "isjissfjj", job->id, job->name, job->spec, job->model_version, job->state,
                job->reason, job->seconds, job->notes, job->disputes);
}

void sp_store_delete_job(sp_db *db, int64_t job)
{
    sp_db_write(db,
                "WITH i AS (DELETE FROM individuals WHERE job_id = $1),"
                " r AS (DELETE FROM results WHERE job_id = $1),"
                " l AS (DELETE FROM legs WHERE job_id = $1),"
                " c AS (DELETE FROM checkpoints WHERE job_id = $1)"
                " DELETE FROM jobs WHERE id = $1",
                "i", job);
}

void sp_store_put_round(sp_db *db, const sp_stored_round *round)
{
    sp_db_write(db,
                "INSERT INTO rounds (job_id, number, key, searching, seconds, pool_size, plan)"
                " VALUES ($1, $2, $3, $4, $5, $6, $7)"
                " ON CONFLICT (job_id, number) DO UPDATE"
                " SET (key, searching, plan) = (excluded.key, excluded.searching, excluded.plan)",
                "iiiifij", round->id.job, round->id.number, round->key, (int64_t)round->searching,
                round->seconds, round->pool_size, round->plan);
}

void sp_store_add_individuals(sp_db *db, sp_round_id round, int64_t model_version,
                              const json_t *individuals)
{
    sp_db_write(db,
                "INSERT INTO individuals"
                " SELECT $1, id, $2, $3, generation, role, origin, parents, chromosome, physics,"
                "  seed, first_run, runs_planned, runs, fitness, stderr, speed_kmh,"
                "  collisions_per_km, arrivals_per_run, steps, failure"
                " FROM json_populate_recordset(NULL::individuals, $4)",
                "iiij", round.job, round.number, model_version, individuals);
}

void sp_store_add_generation(sp_db *db, sp_round_id round, const sp_stored_generation *generation)
{
    sp_db_write(db,
                "INSERT INTO generations"
                " (job_id, round, generation, runs, seconds, best, pool_best, pool_mean)"
                " VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
                "iiiifjff", round.job, round.number, generation->generation, generation->runs,
                generation->seconds, generation->best, generation->pool_best,
                generation->pool_mean);
}

#define ROUND_TO_WORK_ON                                                                           \
    "coalesce((SELECT min(round) FROM results WHERE job_id = $1 AND void),"                        \
    " (SELECT max(number) FROM rounds WHERE job_id = $1))"

void sp_store_read_round(sp_db *db, json_t *answer, int64_t job)
{
    sp_db_read(db, answer, "round",
               "SELECT r.number, r.key, r.plan, last.number AS last_number, last.pool_size,"
               "  greatest(last.seconds, j.seconds) AS seconds"
               " FROM jobs j, rounds r,"
               "  (SELECT * FROM rounds WHERE job_id = $1 ORDER BY number DESC LIMIT 1) last"
               " WHERE j.id = $1 AND r.job_id = $1 AND r.number = " ROUND_TO_WORK_ON,
               "i", job);
    sp_db_read(db, answer, "results",
               "SELECT encode(totals, 'base64') AS totals, void, failure FROM results"
               " WHERE job_id = $1 AND round = " ROUND_TO_WORK_ON,
               "i", job);
    sp_db_read(db, answer, "checkpoints",
               "SELECT resume FROM checkpoints WHERE job_id = $1 AND round = " ROUND_TO_WORK_ON,
               "i", job);
}

void sp_store_go_back(sp_db *db, sp_round_id round)
{
    sp_db_write(db,
                "WITH target AS (SELECT coalesce(nullif($2::bigint, -1),"
                "  (SELECT max(number) FROM rounds WHERE job_id = $1 AND searching)) AS n),"
                " i AS (DELETE FROM individuals USING target WHERE job_id = $1 AND round >= n),"
                " g AS (DELETE FROM generations USING target WHERE job_id = $1 AND round >= n),"
                " r AS (DELETE FROM results USING target WHERE job_id = $1 AND round > n),"
                " l AS (DELETE FROM legs USING target WHERE job_id = $1 AND round > n),"
                " c AS (DELETE FROM checkpoints USING target WHERE job_id = $1 AND round > n)"
                " DELETE FROM rounds USING target WHERE job_id = $1 AND number > n",
                "ii", round.job, round.number);
}
