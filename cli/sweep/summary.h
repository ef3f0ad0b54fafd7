/* summary.h: what a sweep's finished jobs say of each variant. */
#pragma once
#include "cli/statistics.h"
#include "cli/sweep/sweep.h"

/* Medians over a variant's seeds. */
typedef struct sp_summary {
    size_t finished;
    double runs;
    sp_estimate champion;
    sp_estimate baseline;
    sp_estimate at_equal_runs; /* The best so far at sp_sweep_equal_runs. */
} sp_summary;

/* The most runs that every finished job has spent. */
int64_t sp_sweep_equal_runs(const sp_sweep *sweep);

sp_summary sp_summarise(const sp_sweep *sweep, const sp_variant *variant);

/* A figure of the "champion" or "baseline" of a job, or NaN unless it has finished. */
double sp_trial_figure(const sp_trial *trial, const char *role, const char *key);

/* The best so far when the variant's jobs had spent so many runs. NaN unless it is known for all
 * that have finished. */
sp_estimate sp_variant_best_at(const sp_sweep *sweep, const sp_variant *variant, int64_t runs);

/* Appends the table, and a few lines on how to read it. */
void sp_add_sweep_table(sp_buffer *out, const sp_sweep *sweep);

json_t *sp_sweep_to_json(const sp_sweep *sweep);
