/* series.c: drives one rule base on consecutive seeds, with any kind of physics. */
#include <inttypes.h>
#include <stdlib.h>

#include "common/memory.h"
#include "common/random.h"
#include "worker/sim/sim.h"

#define RUNS_AT_ONCE 16384

typedef struct series {
    const sp_run *runs;
    sp_mileage *totals;
    size_t first_failure;
    sp_error *err;
} series;

static void keep_totals(void *context, size_t run, const sp_mileage *totals, const char *failure)
{
    series *s = context;
    s->totals[run] = *totals;
    if (totals->ending == SP_FAILED && run < s->first_failure) {
        s->first_failure = run;
        sp_fail(s->err, SP_ESIMULATION, "the run on seed %" PRIu64 " failed: %s", s->runs[run].seed,
                failure != NULL ? failure : "no reason was given");
    }
}

int sp_sim_drive_series(sp_sim *sim, const sp_chromosome *rules, uint64_t first_seed, size_t count,
                        sp_mileage *totals, sp_error *err)
{
    sp_run *runs = sp_alloc(SP_MIN(count, RUNS_AT_ONCE), sizeof *runs);
    series s = {.runs = runs, .first_failure = SIZE_MAX, .err = err};
    const sp_watcher watcher = {.context = &s, .end = keep_totals};
    for (size_t done = 0; done < count && s.first_failure == SIZE_MAX; done += RUNS_AT_ONCE) {
        size_t part = SP_MIN(count - done, RUNS_AT_ONCE);
        for (size_t i = 0; i < part; i++) {
            runs[i] = (sp_run){.rules = rules, .seed = sp_run_seed(first_seed, done + i)};
        }
        s.totals = totals + done;
        sim->drive(sim, runs, part, &watcher);
    }
    free(runs);
    return s.first_failure == SIZE_MAX ? 0 : SP_ESIMULATION;
}
