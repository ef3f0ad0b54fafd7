/* csv.c: a sweep's results as tidy CSV: one header, an observation a row, and empty for unknown. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "cli/sweep/files.h"
#include "cli/sweep/summary.h"
#include "common/memory.h"

static const char *const roles[] = {"champion", "baseline"};
static const char *const figures[] = {"fitness", "stderr", "speed_kmh", "collisions_per_km",
                                      "arrivals_per_run"};

/* Text that a reader would take for a formula, a date or a number, as it would a rule base. */
static bool could_be_misread(const char *text)
{
    text += strspn(text, " ");
    size_t numeric = strspn(text, "0123456789.,:/-+%eE ");
    return *text != '\0' && (strchr("=+-@", *text) != NULL || text[numeric] == '\0');
}

static void add_text(sp_buffer *out, const char *text)
{
    sp_buffer_puts(out, could_be_misread(text) ? "\"'" : "\"");
    for (; *text != '\0'; text++) {
        sp_buffer_printf(out, *text == '"' ? "\"%c" : "%c", *text);
    }
    sp_buffer_puts(out, "\"");
}

static void add_number(sp_buffer *out, double number)
{
    sp_buffer_puts(out, ",");
    if (isfinite(number)) {
        sp_buffer_printf(out, "%.15g", number);
    }
}

static void add_key_header(sp_buffer *out, const sp_sweep *sweep)
{
    sp_buffer_puts(out, "job,");
    for (size_t field = 0; field < sweep->field_count; field++) {
        add_text(out, sweep->fields[field]);
        sp_buffer_puts(out, ",");
    }
    sp_buffer_puts(out, "seed");
}

static void add_key(sp_buffer *out, const sp_sweep *sweep, const sp_trial *trial)
{
    add_text(out, trial->name);
    for (size_t field = 0; field < sweep->field_count; field++) {
        const json_t *value = json_object_get(trial->variant->values, sweep->fields[field]);
        sp_buffer_puts(out, ",");
        if (json_is_number(value) || json_is_boolean(value)) {
            sp_buffer_puts(out, trial->variant->labels[field]);
        } else if (!json_is_null(value)) {
            add_text(out, trial->variant->labels[field]);
        }
    }
    sp_buffer_printf(out, ",%" PRId64, trial->seed);
}

static void add_job(sp_buffer *out, const sp_sweep *sweep, const sp_trial *trial)
{
    add_key(out, sweep, trial);
    sp_buffer_puts(out, ",");
    add_text(out, sp_json_text_at(trial->status, "state"));
    add_number(out, sp_json_number_at(trial->status, "generations"));
    add_number(out, sp_json_number_at(trial->status, "runs"));
    for (size_t role = 0; role < SP_COUNT(roles); role++) {
        for (size_t figure = 0; figure < SP_COUNT(figures); figure++) {
            add_number(out, sp_trial_figure(trial, roles[role], figures[figure]));
        }
    }
    sp_buffer_puts(out, "\n");
}

void sp_add_jobs_csv(sp_buffer *out, const sp_sweep *sweep)
{
    add_key_header(out, sweep);
    sp_buffer_puts(out, ",state,generations,runs");
    for (size_t role = 0; role < SP_COUNT(roles); role++) {
        for (size_t figure = 0; figure < SP_COUNT(figures); figure++) {
            sp_buffer_printf(out, ",%s_%s", roles[role], figures[figure]);
        }
    }
    sp_buffer_puts(out, "\n");
    for (size_t i = 0; i < sweep->trial_count; i++) {
        add_job(out, sweep, &sweep->trials[i]);
    }
}

void sp_add_curves_csv(sp_buffer *out, const sp_sweep *sweep)
{
    add_key_header(out, sweep);
    sp_buffer_puts(out, ",generation,runs,best,pool_best,pool_mean\n");
    for (const sp_trial *trial = sweep->trials; trial < sweep->trials + sweep->trial_count;
         trial++) {
        for (size_t i = 0; i < trial->curve_length; i++) {
            const sp_milestone *milestone = &trial->curve[i];
            add_key(out, sweep, trial);
            sp_buffer_printf(out, ",%" PRId64 ",%" PRId64, milestone->generation, milestone->runs);
            add_number(out, milestone->best);
            add_number(out, milestone->pool_best);
            add_number(out, milestone->pool_mean);
            sp_buffer_puts(out, "\n");
        }
    }
}
