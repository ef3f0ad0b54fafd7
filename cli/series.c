/* series.c: drives held-out runs, a part at a time. */
#include "cli/series.h"

#include <stdlib.h>

#include "cli/job_file.h"
#include "common/memory.h"
#include "common/random.h"
#include "worker/external/external.h"

enum {
    RUNS_AT_ONCE = 16384, /* Keeps the vector lanes full, and the memory flat. */
    MAX_RUNS = 1000000000,
};

typedef struct tallies {
    sp_tally each[2];
    sp_tally difference;
    int64_t wins[2];
} tallies;

int sp_series_read(sp_series *series, const sp_options *options, const sp_job *job, long min_runs,
                   sp_error *err)
{
    *series = (sp_series){.job = job,
                          .runs = SP_MAX(job->search.validation_runs, min_runs),
                          .seed = (long)job->seed,
                          .command = sp_option_text(options, "exec"),
                          .run_timeout_s = 60};
    if (sp_option_whole(options, "runs", min_runs, MAX_RUNS, &series->runs, err) < 0 ||
        sp_option_whole(options, "seed", 0, SP_JSON_MAX_WHOLE, &series->seed, err) < 0 ||
        sp_option_number(options, "run-timeout-s", 0.01, 1e6, &series->run_timeout_s, err) < 0) {
        return err->code;
    }
    return sp_job_check_exec(job, series->command, true, err);
}

static void add_pair(tallies *sums, const sp_job *job, const sp_mileage *a, const sp_mileage *b)
{
    sp_mileage gap = {.ending = SP_TIME_UP,
                      .has_fitness = true,
                      .fitness = sp_run_fitness(job, b) - sp_run_fitness(job, a)};
    sp_tally_add(&sums->difference, job, &gap, 1);
    sums->wins[0] += gap.fitness > 0;
    sums->wins[1] += gap.fitness < 0;
}

/* For one rule base, or two. */
static int drive(const sp_series *series, const sp_chromosome *rules, size_t count, tallies *sums,
                 sp_error *err)
{
    const sp_job *job = series->job;
    sp_sim *sim;
    int status = series->command != NULL
                     ? sp_external_open(job, series->command, series->run_timeout_s, &sim, err)
                     : sp_sim_open(job, job->physics, &sim, err);
    if (status < 0) {
        return status;
    }
    uint64_t first_seed = sp_held_out_seed((uint64_t)series->seed);
    sp_mileage *totals = sp_alloc(count * SP_MIN(series->runs, RUNS_AT_ONCE), sizeof *totals);
    for (long done = 0; done < series->runs && status == 0; done += RUNS_AT_ONCE) {
        size_t runs = SP_MIN(series->runs - done, RUNS_AT_ONCE);
        uint64_t seed = sp_run_seed(first_seed, (uint64_t)done);
        for (size_t i = 0; i < count && status == 0; i++) {
            status = sp_sim_drive_series(sim, &rules[i], seed, runs, totals + i * runs, err);
            sp_tally_add(&sums->each[i], job, totals + i * runs, runs);
        }
        for (size_t run = 0; count == 2 && run < runs; run++) {
            add_pair(sums, job, &totals[run], &totals[runs + run]);
        }
    }
    free(totals);
    sim->close(sim);
    return status;
}

int sp_series_score(const sp_series *series, const sp_chromosome *rules, sp_score *score,
                    sp_error *err)
{
    tallies sums = {0};
    int status = drive(series, rules, 1, &sums, err);
    *score = sp_tally_score(&sums.each[0]);
    return status;
}

int sp_series_compare(const sp_series *series, const sp_chromosome rules[2], sp_duel *duel,
                      sp_error *err)
{
    tallies sums = {0};
    int status = drive(series, rules, 2, &sums, err);
    *duel = (sp_duel){.scores = {sp_tally_score(&sums.each[0]), sp_tally_score(&sums.each[1])},
                      .difference = sp_tally_score(&sums.difference),
                      .wins = {sums.wins[0], sums.wins[1]}};
    return status;
}
