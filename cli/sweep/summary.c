/* summary.c: takes medians over seeds, and shows them as a table and as JSON. */
#include "cli/sweep/summary.h"

#include <math.h>
#include <stdlib.h>

#include "cli/output.h"
#include "common/memory.h"

/* A stop is tested between generations, so jobs overshoot it a little. */
#define ABOUT_EQUAL 1.05

int64_t sp_sweep_equal_runs(const sp_sweep *sweep)
{
    int64_t least = INT64_MAX;
    for (const sp_trial *trial = sweep->trials; trial < sweep->trials + sweep->trial_count;
         trial++) {
        if (sp_trial_is(trial, "finished")) {
            least = SP_MIN(least, sp_json_whole_at(trial->status, "runs"));
        }
    }
    return least < INT64_MAX ? least : 0;
}

static bool spent_equal_runs(const sp_sweep *sweep)
{
    double most = ABOUT_EQUAL * (double)sp_sweep_equal_runs(sweep);
    for (const sp_trial *trial = sweep->trials; trial < sweep->trials + sweep->trial_count;
         trial++) {
        if (sp_trial_is(trial, "finished") && sp_json_number_at(trial->status, "runs") > most) {
            return false;
        }
    }
    return true;
}

double sp_trial_figure(const sp_trial *trial, const char *role, const char *key)
{
    return sp_trial_is(trial, "finished")
               ? sp_json_number_at(json_object_get(trial->status, role), key)
               : NAN;
}

/* Of the member `key` of each finished job's score in `role`, or of its status if that is NULL. */
static sp_estimate median_of(const sp_sweep *sweep, const sp_variant *variant, const char *role,
                             const char *key)
{
    double *values = sp_alloc(sweep->seeds, sizeof *values);
    size_t count = 0;
    for (const sp_trial *trial = variant->trials; trial < variant->trials + sweep->seeds; trial++) {
        values[count] = role != NULL ? sp_trial_figure(trial, role, key)
                                     : sp_json_number_at(trial->status, key);
        count += sp_trial_is(trial, "finished") && isfinite(values[count]);
    }
    sp_estimate median = sp_median(values, count);
    free(values);
    return median;
}

static double best_at(const sp_trial *trial, int64_t runs)
{
    double best = NAN;
    for (size_t i = 0; i < trial->curve_length && trial->curve[i].runs <= runs; i++) {
        best = trial->curve[i].best;
    }
    return runs <= sp_json_whole_at(trial->status, "runs") ? best : NAN;
}

sp_estimate sp_variant_best_at(const sp_sweep *sweep, const sp_variant *variant, int64_t runs)
{
    double *values = sp_alloc(sweep->seeds, sizeof *values);
    size_t count = 0;
    bool is_known = true;
    for (const sp_trial *trial = variant->trials; trial < variant->trials + sweep->seeds; trial++) {
        if (sp_trial_is(trial, "finished")) {
            values[count] = best_at(trial, runs);
            is_known &= !isnan(values[count++]);
        }
    }
    sp_estimate median = sp_median(values, is_known ? count : 0);
    free(values);
    return median;
}

sp_summary sp_summarise(const sp_sweep *sweep, const sp_variant *variant)
{
    sp_summary summary = {
        .runs = median_of(sweep, variant, NULL, "runs").value,
        .champion = median_of(sweep, variant, "champion", "fitness"),
        .baseline = median_of(sweep, variant, "baseline", "fitness"),
        .at_equal_runs = sp_variant_best_at(sweep, variant, sp_sweep_equal_runs(sweep)),
    };
    for (size_t i = 0; i < sweep->seeds; i++) {
        summary.finished += sp_trial_is(&variant->trials[i], "finished");
    }
    return summary;
}

static void add_estimate(sp_buffer *cells, sp_estimate estimate)
{
    sp_buffer_printf(cells, "\t%s", sp_figure_decimal(estimate.value, 3).text);
    if (isfinite(estimate.low)) {
        sp_buffer_printf(cells, " (%.3f to %.3f)", estimate.low, estimate.high);
    }
}

void sp_add_sweep_table(sp_buffer *out, const sp_sweep *sweep)
{
    bool is_even = spent_equal_runs(sweep);
    bool lacks_interval = false;
    sp_buffer cells = {0};
    for (size_t field = 0; field < sweep->field_count; field++) {
        sp_buffer_printf(&cells, "%s\t", sweep->fields[field]);
    }
    sp_buffer_puts(&cells, "seeds\truns\tbaseline\tchampion");
    if (!is_even) {
        sp_buffer_printf(&cells, "\tat %s", sp_figure_of(sp_sweep_equal_runs(sweep), "run").text);
    }
    for (size_t i = 0; i < sweep->variant_count; i++) {
        sp_summary summary = sp_summarise(sweep, &sweep->variants[i]);
        sp_buffer_puts(&cells, "\n");
        for (size_t field = 0; field < sweep->field_count; field++) {
            sp_buffer_printf(&cells, "%s\t", sweep->variants[i].labels[field]);
        }
        sp_buffer_printf(&cells, "%zu\t%s\t%s", summary.finished,
                         summary.finished > 0 ? sp_figure_count(llround(summary.runs)).text : "-",
                         sp_figure_decimal(summary.baseline.value, 3).text);
        add_estimate(&cells, summary.champion);
        if (!is_even) {
            add_estimate(&cells, summary.at_equal_runs);
        }
        lacks_interval = lacks_interval || isnan(summary.champion.low);
    }
    sp_add_columns(out, cells.data);
    sp_buffer_free(&cells);
    sp_buffer_printf(
        out,
        "\nHeld-out fitness: the median over seeds, and its %.0f%% interval%s. Lower is better.\n",
        100 * SP_CONFIDENCE, lacks_interval ? ", which takes 6 seeds" : "");
    if (!is_even) {
        sp_buffer_puts(out, "The jobs spent unequal runs. The last column compares their best so "
                            "far at equal runs.\n");
    }
}

static json_t *trial_to_json(const sp_trial *trial)
{
    json_t *json = sp_must(json_copy(trial->status));
    sp_json_set(json, "seed", json_integer(trial->seed));
    return json;
}

static json_t *variant_to_json(const sp_sweep *sweep, const sp_variant *variant)
{
    sp_summary summary = sp_summarise(sweep, variant);
    json_t *jobs = json_array();
    for (size_t i = 0; i < sweep->seeds && variant->trials[i].status != NULL; i++) {
        sp_json_append(jobs, trial_to_json(&variant->trials[i]));
    }
    return sp_json_pack("{s:O,s:I,s:o,s:o,s:o,s:o,s:o}", "values", variant->values, "finished",
                        (json_int_t)summary.finished, "runs", sp_json_number(summary.runs),
                        "champion", sp_estimate_to_json(summary.champion, "median"), "baseline",
                        sp_estimate_to_json(summary.baseline, "median"), "at_equal_runs",
                        sp_estimate_to_json(summary.at_equal_runs, "median"), "jobs", jobs);
}

json_t *sp_sweep_to_json(const sp_sweep *sweep)
{
    json_t *variants = json_array();
    for (size_t i = 0; i < sweep->variant_count; i++) {
        sp_json_append(variants, variant_to_json(sweep, &sweep->variants[i]));
    }
    return sp_json_pack("{s:s,s:I,s:f,s:I,s:o}", "name", sweep->name, "seeds",
                        (json_int_t)sweep->seeds, "confidence", SP_CONFIDENCE, "equal_runs",
                        (json_int_t)sp_sweep_equal_runs(sweep), "variants", variants);
}
