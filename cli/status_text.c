/* status_text.c: words a job's status. */
#include "cli/status_text.h"

#include <math.h>
#include <string.h>

#include "cli/output.h"
#include "common/memory.h"
#include "common/text.h"

bool sp_status_is(const json_t *status, const char *state)
{
    return strcmp(sp_json_text_at(status, "state"), state) == 0;
}

bool sp_best_is_on_twin(const json_t *status)
{
    return strcmp(sp_json_text_at(json_object_get(status, "best"), "physics"),
                  sp_json_text_at(status, "physics")) != 0;
}

static bool has_text(const json_t *status, const char *key)
{
    return *sp_json_text_at(status, key) != '\0';
}

/* A simulator with a measure of its own reports no mileage. */
static bool has_mileage(const json_t *score)
{
    return strcmp(sp_json_text_at(score, "physics"), "external") != 0 ||
           fabs(sp_json_number_at(score, "speed_kmh")) > 0;
}

void sp_add_scores(sp_buffer *out, const char *const *labels, const json_t *const *scores,
                   size_t count)
{
    bool shows_mileage = false;
    for (size_t i = 0; i < count; i++) {
        shows_mileage = shows_mileage || (json_is_object(scores[i]) && has_mileage(scores[i]));
    }
    sp_buffer cells = {0};
    sp_buffer_printf(&cells, "\tfitness%s\n",
                     shows_mileage ? "\tkm/h made good\tcollisions a km\tarrivals a run" : "");
    for (size_t i = 0; i < count; i++) {
        const json_t *score = scores[i];
        if (!json_is_object(score)) {
            continue;
        }
        sp_buffer_printf(&cells, "%s\t%s", labels[i], sp_figure_fitness(score).text);
        if (shows_mileage) {
            sp_buffer_printf(
                &cells, "\t%s\t%s\t%s",
                sp_figure_decimal(sp_json_number_at(score, "speed_kmh"), 1).text,
                sp_figure_decimal(sp_json_number_at(score, "collisions_per_km"), 2).text,
                sp_figure_decimal(sp_json_number_at(score, "arrivals_per_run"), 2).text);
        }
        sp_buffer_puts(&cells, "\n");
    }
    sp_add_columns(out, cells.data);
    sp_buffer_free(&cells);
}

static void add_spending(sp_buffer *out, const json_t *status)
{
    double seconds = sp_json_number_at(status, "seconds");
    sp_buffer_printf(out, "%s, %s and ",
                     sp_figure_of(sp_json_whole_at(status, "generations"), "generation").text,
                     sp_figure_of(sp_json_whole_at(status, "runs"), "run").text);
    if (seconds < 10) {
        sp_buffer_printf(out, "%.1f s", seconds);
    } else {
        sp_buffer_puts(out, sp_figure_duration(seconds).text);
    }
}

static void add_comparison(sp_buffer *out, const json_t *status)
{
    const json_t *champion = json_object_get(status, "champion");
    const json_t *scores[] = {json_object_get(status, "baseline"), champion};
    sp_add_scores(out, (const char *const[]){"baseline", "champion"}, scores, SP_COUNT(scores));
    sp_buffer_printf(out, "Lower fitness is better. Each drove %s that took no part in training.\n",
                     sp_figure_of(sp_json_whole_at(champion, "runs"), "run").text);
}

static void add_twin(sp_buffer *out, const json_t *twin)
{
    const json_t *agrees = json_object_get(twin, "agrees");
    if (json_is_boolean(agrees)) {
        sp_buffer_printf(out, "%s ODE: the gain is %s on the twin, %s on ODE (± %s)",
                         json_is_true(agrees) ? "agrees with" : "disagrees with",
                         sp_figure_decimal(sp_json_number_at(twin, "twin_gain"), 3).text,
                         sp_figure_decimal(sp_json_number_at(twin, "ode_gain"), 3).text,
                         sp_figure_decimal(sp_json_number_at(twin, "stderr"), 3).text);
    } else {
        sp_buffer_puts(out, "has not been compared with ODE yet");
    }
    if (json_is_false(json_object_get(twin, "in_use"))) {
        sp_buffer_puts(out, "; the search has given it up");
    }
}

void sp_add_outcome(sp_buffer *out, const json_t *status)
{
    add_comparison(out, status);
    sp_buffer_puts(out, "The search took ");
    add_spending(out, status);
    sp_buffer_puts(out, ".\n");
    if (json_is_object(json_object_get(status, "twin"))) {
        sp_buffer_puts(out, "The twin ");
        add_twin(out, json_object_get(status, "twin"));
        sp_buffer_puts(out, ".\n");
    }
}

void sp_add_state(sp_buffer *out, const json_t *status)
{
    sp_add_text_at(out, status, "name");
    sp_buffer_puts(out, sp_status_is(status, "failed") ? " has " : " is ");
    sp_add_text_at(out, status, "state");
    if (has_text(status, "reason")) {
        sp_buffer_puts(out, ": ");
        sp_add_text_at(out, status, "reason");
    }
    sp_buffer_puts(out, "\n");
}

static sp_figure percentage(const json_t *status)
{
    double progress = sp_json_number_at(status, "progress");
    sp_figure figure = {"-"};
    if (isfinite(progress)) {
        snprintf(figure.text, sizeof figure.text, "%.0f%%", floor(100 * progress));
    }
    return figure;
}

static void add_progress(sp_buffer *cells, const json_t *status)
{
    sp_buffer_puts(cells, "stage\t");
    sp_add_text_at(cells, status, "stage");
    if (isfinite(sp_json_number_at(status, "progress"))) {
        sp_buffer_printf(cells, "; the job is %s done", percentage(status).text);
    }
    double left_s = sp_json_number_at(status, "seconds_left");
    if (sp_status_is(status, "running") && isfinite(left_s)) {
        sp_buffer_printf(cells, ", with about %s left", sp_figure_duration(left_s).text);
    }
    sp_buffer_puts(cells, "\n");
    if (sp_status_is(status, "running")) {
        int64_t slots = sp_json_whole_at(status, "slots");
        sp_buffer_printf(cells, "slots\t%s\n",
                         slots > 0 ? sp_figure_count(slots).text
                                   : "none: no connected worker can drive this job");
    }
}

static void add_remarks(sp_buffer *cells, const json_t *status)
{
    if (json_is_object(json_object_get(status, "twin"))) {
        sp_buffer_puts(cells, "twin\t");
        add_twin(cells, json_object_get(status, "twin"));
        sp_buffer_puts(cells, "\n");
    }
    size_t index;
    const json_t *note;
    json_array_foreach (json_object_get(status, "notes"), index, note) {
        char text[1024];
        sp_text_copy(text, sizeof text, json_is_string(note) ? json_string_value(note) : "");
        sp_buffer_printf(cells, "note\t%s\n", text);
    }
    if (has_text(status, "advice")) {
        sp_buffer_puts(cells, "advice\t");
        sp_add_text_at(cells, status, "advice");
        sp_buffer_puts(cells, "\n");
    }
}

void sp_add_status(sp_buffer *out, const json_t *status)
{
    sp_add_state(out, status);
    sp_buffer cells = {0};
    sp_buffer_puts(&cells, "physics\t");
    sp_add_text_at(&cells, status, "physics");
    sp_buffer_puts(&cells, "\nsearch\t");
    add_spending(&cells, status);
    sp_buffer_puts(&cells, "\n");
    if (!sp_status_is(status, "finished")) {
        add_progress(&cells, status);
    }
    add_remarks(&cells, status);
    sp_buffer_puts(out, "\n");
    sp_add_columns(out, cells.data);
    sp_buffer_free(&cells);

    const json_t *best = json_object_get(status, "best");
    if (json_is_object(json_object_get(status, "champion"))) {
        sp_buffer_puts(out, "\n");
        add_comparison(out, status);
    } else if (json_is_object(best)) {
        const char *labels[] = {"baseline",
                                sp_best_is_on_twin(status) ? "best so far (twin)" : "best so far"};
        const json_t *scores[] = {json_object_get(status, "baseline"), best};
        sp_buffer_puts(out, "\n");
        sp_add_scores(out, labels, scores, SP_COUNT(scores));
    }
}

void sp_add_job_list(sp_buffer *out, const json_t *statuses)
{
    if (json_array_size(statuses) == 0) {
        sp_buffer_puts(out, "There are no jobs.\n");
        return;
    }
    sp_buffer cells = {0};
    sp_buffer_puts(&cells, "job\tstate\tdone\tgenerations\truns\tbest fitness\tleft\n");
    size_t index;
    const json_t *status;
    json_array_foreach (statuses, index, status) {
        const json_t *champion = json_object_get(status, "champion");
        const json_t *best = json_is_object(champion) ? champion : json_object_get(status, "best");
        double left_s = sp_json_number_at(status, "seconds_left");
        bool has_left = sp_status_is(status, "running") && isfinite(left_s);
        sp_add_text_at(&cells, status, "name");
        sp_buffer_puts(&cells, "\t");
        sp_add_text_at(&cells, status, "state");
        sp_buffer_printf(&cells, "\t%s\t%s\t%s\t%s%s\t%s\n", percentage(status).text,
                         sp_figure_count(sp_json_whole_at(status, "generations")).text,
                         sp_figure_count(sp_json_whole_at(status, "runs")).text,
                         sp_figure_fitness(best).text,
                         json_is_object(best) && sp_best_is_on_twin(status) ? " (twin)" : "",
                         has_left ? sp_figure_duration(left_s).text : "-");
    }
    sp_add_columns(out, cells.data);
    sp_buffer_free(&cells);
    json_array_foreach (statuses, index, status) {
        if (has_text(status, "reason") && !sp_status_is(status, "finished")) {
            sp_add_state(out, status);
        }
    }
}
