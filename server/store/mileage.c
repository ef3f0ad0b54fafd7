/* mileage.c: the SQL for runs' results, legs and checkpoints. */
#include "server/store/store.h"

void sp_store_add_results(sp_db *db, sp_round_id round, sp_driver driver, int64_t first_run,
                          int64_t last_run, const sp_buffer *totals, const char *failure)
{
    sp_db_write(db,
                "INSERT INTO results"
                " (job_id, round, worker_id, worker, first_run, last_run, totals, failure)"
                " VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
                "iiisiibs", round.job, round.number, driver.id, driver.name, first_run, last_run,
                totals, failure);
}

void sp_store_add_legs(sp_db *db, sp_round_id round, sp_driver driver, const json_t *legs)
{
    sp_db_write(db,
                "INSERT INTO legs (job_id, round, worker_id, worker, run, leg, totals)"
                " SELECT $1, $2, $3, $4, (leg->>'run')::integer, (leg->>'legs')::integer, leg"
                " FROM json_array_elements($5) leg ON CONFLICT DO NOTHING",
                "iiisj", round.job, round.number, driver.id, driver.name, legs);
}

void sp_store_put_checkpoint(sp_db *db, sp_round_id round, sp_driver driver, int64_t run,
                             const json_t *resume)
{
    sp_db_write(db,
                "INSERT INTO checkpoints (job_id, round, worker_id, run, resume)"
                " VALUES ($1, $2, $3, $4, $5) ON CONFLICT (job_id, round, run) DO UPDATE"
                " SET (worker_id, resume) = (excluded.worker_id, excluded.resume)",
                "iiiij", round.job, round.number, driver.id, run, resume);
}

void sp_store_tidy_round(sp_db *db, sp_round_id round)
{
    sp_db_write(db,
                "WITH c AS (DELETE FROM checkpoints WHERE job_id = $1 AND round = $2)"
                " DELETE FROM results WHERE job_id = $1 AND round = $2 AND void",
                "ii", round.job, round.number);
}

void sp_store_forget_failures(sp_db *db, sp_round_id round)
{
    sp_db_write(db,
                "DELETE FROM results"
                " WHERE job_id = $1 AND round = $2 AND failure IS NOT NULL AND NOT void",
                "ii", round.job, round.number);
}

void sp_store_forget_mileage(sp_db *db, sp_round_id round)
{
    sp_db_write(db,
                "WITH c AS (DELETE FROM checkpoints WHERE job_id = $1 AND round = $2),"
                " l AS (DELETE FROM legs WHERE job_id = $1 AND round = $2)"
                " DELETE FROM results WHERE job_id = $1 AND round = $2",
                "ii", round.job, round.number);
}

void sp_store_prune(sp_db *db, int64_t job)
{
    sp_db_write(db,
                "WITH c AS (DELETE FROM checkpoints WHERE job_id = $1),"
                " l AS (DELETE FROM legs WHERE job_id = $1)"
                " DELETE FROM results WHERE job_id = $1"
                "  AND round <> (SELECT max(number) FROM rounds WHERE job_id = $1 AND searching)",
                "i", job);
}

#define JOBS_THAT_GO_ON "(SELECT id FROM jobs WHERE state IN ('running', 'paused', 'failed'))"

void sp_store_set_aside(sp_db *db, json_t *answer, sp_driver driver, const char *host,
                        const char *reason)
{
    sp_db_write(db,
                "INSERT INTO workers_set_aside (id, name, host, reason)"
                " VALUES ($1, $2, nullif($3, ''), $4) ON CONFLICT DO NOTHING",
                "isss", driver.id, driver.name, host, reason);
    /* A run that another worker continued from one of its legs is tainted too. */
    sp_db_write(db,
                "WITH tainted AS (SELECT DISTINCT job_id, round, run FROM legs"
                "  WHERE worker_id = $1 AND job_id IN " JOBS_THAT_GO_ON "),"
                " l AS (DELETE FROM legs WHERE (job_id, round, run) IN (TABLE tainted)),"
                " c AS (DELETE FROM checkpoints"
                "  WHERE worker_id = $1 OR (job_id, round, run) IN (TABLE tainted))"
                " UPDATE results r SET void = true WHERE job_id IN " JOBS_THAT_GO_ON
                "  AND (worker_id = $1 OR EXISTS (SELECT FROM tainted t WHERE t.job_id = r.job_id"
                "   AND t.round = r.round AND t.run BETWEEN r.first_run AND r.last_run))",
                "i", driver.id);
    sp_db_read(db, answer, "finished",
               "SELECT id AS job_id FROM jobs WHERE state = 'finished'"
               " AND EXISTS (SELECT FROM results WHERE job_id = jobs.id AND worker_id = $1)",
               "i", driver.id);
}
