/* reference.c: a few short runs whose bits tell whether two builds simulate alike. */
#include <string.h>

#include "common/memory.h"
#include "common/random.h"
#include "worker/sim/sim.h"

enum {
    MAX_RUNS = 16
};

/* The course is crowded and the rules are reckless, so that even a short run senses, swerves,
 * collides and arrives. */
#define TRIAL(vehicle, physics, run_s)                                                             \
    "{\"name\": \"reference\", \"vehicle\": " vehicle ", \"physics\": \"" physics "\", "           \
    "\"start\": \"234345456555555555110100000555555555\", \"course\": {\"size_m\": [60, 60], "     \
    "\"run_s\": " run_s ", \"waypoint_spacing_m\": [10, 20], \"clearance_m\": 0.5, "               \
    "\"top_speed_kmh\": 15, \"scatter\": {\"discs\": 30, \"walls\": 3}}}"

static const struct {
    const char *job;
    size_t runs;
} trials[] = {
    {TRIAL("\"disc\"", "kinematic", "20"), MAX_RUNS},
    {TRIAL("{\"steering\": {\"full_steer_s\": 2}}", "ode", "2"), 2},
};

static int hash_runs(const sp_job *job, size_t count, uint64_t *hash, sp_error *err)
{
    sp_sim *sim;
    if (sp_sim_open(job, job->physics, &sim, err) < 0) {
        return err->code;
    }
    sp_mileage totals[MAX_RUNS];
    int status = sp_sim_drive_series(sim, &job->start, 1, count, totals, err);
    sim->close(sim);

    sp_buffer packed = {0};
    for (uint32_t run = 0; run < count && status == 0; run++) {
        sp_mileage_pack(&packed, run, &totals[run]);
    }
    *hash = sp_hash(*hash, packed.data, packed.size);
    sp_buffer_free(&packed);
    return status;
}

int sp_sim_reference(uint64_t *hash, sp_error *err)
{
    *hash = 0;
    int status = 0;
    for (size_t i = 0; i < SP_COUNT(trials) && status == 0; i++) {
        json_t *given = sp_must(json_loads(trials[i].job, 0, NULL));
        sp_job *job;
        status = sp_job_read(given, &job, err);
        if (status == 0) {
            status = hash_runs(job, trials[i].runs, hash, err);
        }
        sp_job_free(job);
        json_decref(given);
    }
    return status;
}
