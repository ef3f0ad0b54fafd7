/* reference.c: a few short runs whose bits tell whether two builds simulate alike.
 *
 * The jobs of reference.json are cramped and their rules reckless, so that moments suffice for all
 * that a run can do. Every worker drives them as it starts. Steps on ODE are what costs, and most
 * of those are test drives, which a low top speed keeps short. */
#include <stdlib.h>

#include "common/embedded.h"
#include "common/memory.h"
#include "common/random.h"
#include "worker/sim/sim.h"

extern const sp_embedded sp_reference_files[];

static int hash_runs(const sp_job *job, uint64_t *hash, sp_error *err)
{
    sp_sim *sim;
    if (sp_sim_open(job, job->physics, &sim, err) < 0) {
        return err->code;
    }
    size_t count = (size_t)job->stop.runs;
    sp_mileage *totals = sp_alloc(count, sizeof *totals);
    int status = sp_sim_drive_series(sim, &job->start, 1, count, totals, err);
    sim->close(sim);

    sp_buffer packed = {0};
    for (uint32_t run = 0; run < count && status == 0; run++) {
        sp_mileage_pack(&packed, run, &totals[run]);
    }
    *hash = sp_hash(*hash, packed.data, packed.size);
    sp_buffer_free(&packed);
    free(totals);
    return status;
}

int sp_sim_hash_runs(json_t *given, uint64_t *hash, sp_error *err)
{
    sp_job *job;
    int status = sp_job_read(given, &job, err);
    if (status == 0) {
        status = hash_runs(job, hash, err);
    }
    sp_job_free(job);
    return status;
}

json_t *sp_sim_reference_jobs(void)
{
    return sp_must(json_loads(sp_reference_files[0].data, 0, NULL));
}

int sp_sim_reference(uint64_t *hash, sp_error *err)
{
    json_t *jobs = sp_sim_reference_jobs();
    *hash = 0;
    int status = 0;
    for (size_t i = 0; i < json_array_size(jobs) && status == 0; i++) {
        status = sp_sim_hash_runs(json_array_get(jobs, i), hash, err);
    }
    json_decref(jobs);
    return status;
}
