/* sweep.c: reads a sweep file, and names its jobs. */
#include "cli/sweep/sweep.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/job_paths.h"
#include "cli/job_settings.h"
#include "cli/status_text.h"
#include "common/memory.h"
#include "common/random.h"
#include "common/text.h"

enum {
    MAX_SWEEP_NAME = 40,
    USUAL_SEEDS = 10,
    MAX_SEED_PART = sizeof "/seed=9007199254740991" - 1,
    DIGEST_LENGTH = 12,
};

/* The job as it was written, and the file to which its paths are relative. */
typedef struct base_job {
    json_t *written; /* Owned. */
    sp_buffer path;
} base_job;

static void add_digest(sp_buffer *out, const sp_buffer *text)
{
    uint64_t hash = sp_hash(0, text->data, text->size);
    sp_buffer_printf(out, "%0*" PRIx64, DIGEST_LENGTH, hash >> (64 - 4 * DIGEST_LENGTH));
}

/* A label that would be too long is cut, and ends in a digest of the whole. */
static void write_label(char label[SP_MAX_LABEL + 1], const json_t *value)
{
    sp_buffer text = {0};
    if (json_is_string(value)) {
        sp_buffer_puts(&text, json_string_value(value));
    } else if (json_is_real(value)) {
        sp_buffer_printf(&text, "%.15g", json_real_value(value));
    } else {
        char *dump = sp_must(json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY | JSON_SORT_KEYS |
                                                   JSON_REAL_PRECISION(15)));
        sp_buffer_puts(&text, dump);
        free(dump);
    }
    if (text.size > SP_MAX_LABEL) {
        sp_buffer cut = {0};
        sp_buffer_printf(&cut, "%.*s...", SP_MAX_LABEL - DIGEST_LENGTH - 3, text.data);
        add_digest(&cut, &text);
        sp_buffer_free(&text);
        text = cut;
    }
    sp_text_copy(label, SP_MAX_LABEL + 1, text.data);
    sp_buffer_free(&text);
}

static void refuse_repeats(sp_fields *vary, const char *field, size_t count)
{
    const json_t *values = json_object_get(vary->object, field);
    char(*labels)[SP_MAX_LABEL + 1] = sp_alloc(count, sizeof *labels);
    for (size_t i = 0; i < count; i++) {
        write_label(labels[i], json_array_get(values, i));
        for (size_t earlier = 0; earlier < i; earlier++) {
            if (strcmp(labels[earlier], labels[i]) == 0) {
                sp_field_fail(vary, field, "lists %s twice", labels[i]);
            }
        }
    }
    free(labels);
}

/* A field that something later replaces would seem to make no difference. */
static void refuse_overrides(sp_fields *vary, const sp_sweep *sweep, const char *field,
                             const sp_options *options)
{
    for (size_t i = 0; i < sweep->field_count; i++) {
        if (sp_setting_covers(field, sweep->fields[i])) {
            sp_field_fail(vary, field, "would replace %s; put it before that", sweep->fields[i]);
        }
    }
    int cursor = 0;
    for (const char *setting; (setting = sp_option_next(options, "set", &cursor)) != NULL;) {
        if (sp_setting_covers(setting, field)) {
            sp_field_fail(vary, field, "is varied, so --set cannot change it");
        }
    }
}

static void read_vary(sp_sweep *sweep, sp_fields vary, const sp_options *options)
{
    sweep->variant_count = 1;
    const char *field;
    json_t *values;
    json_object_foreach (vary.object, field, values) {
        if (sweep->field_count == SP_MAX_SWEEP_FIELDS) {
            sp_field_fail(&vary, NULL, "has more than %d fields", SP_MAX_SWEEP_FIELDS);
            return;
        }
        if (strcmp(field, "name") == 0 || strcmp(field, "seed") == 0) {
            sp_field_fail(&vary, field, "is set by the sweep, from its own name and seeds");
        } else if (json_is_object(values)) {
            sp_field_fail(&vary, field,
                          "must be a list; for a field inside it, write \"%s.FIELD\": [...]",
                          field);
        }
        size_t count = sp_field_list(&vary, field, 1, SP_MAX_SWEEP_VARIANTS);
        refuse_repeats(&vary, field, count);
        refuse_overrides(&vary, sweep, field, options);
        sweep->fields[sweep->field_count++] = field;
        sweep->variant_count *= count;
        if (sweep->variant_count > SP_MAX_SWEEP_VARIANTS) {
            sp_field_fail(&vary, NULL, "has more than %d combinations of values",
                          SP_MAX_SWEEP_VARIANTS);
            return;
        }
    }
}

static int read_file(const char *path, const sp_options *options, sp_sweep *sweep, sp_error *err)
{
    if (sp_object_load(path, &sweep->file, err) < 0) {
        return err->code;
    }
    if (json_object_get(sweep->file, "name") == NULL) {
        sp_json_set(sweep->file, "name", sp_name_of_file(path, MAX_SWEEP_NAME));
    }
    sp_fields fields = sp_fields_open(sweep->file, "", err);
    sweep->name = sp_field_text(&fields, "name", NULL, MAX_SWEEP_NAME);
    if (strchr(sweep->name, '/') != NULL) {
        sp_field_fail(&fields, "name",
                      "cannot hold a slash, which ends it in the names of its jobs");
    }
    const json_t *job = sp_field(&fields, "job");
    if (job != NULL && !json_is_string(job) && !json_is_object(job)) {
        sp_field_fail(&fields, "job", "must be a job, {...}, or the path of a job file");
    }
    read_vary(sweep, sp_field_object(&fields, "vary"), options);
    sweep->seeds = (size_t)sp_field_whole(&fields, "seeds", USUAL_SEEDS, 1, SP_MAX_SWEEP_JOBS);
    if (sweep->variant_count * sweep->seeds > SP_MAX_SWEEP_JOBS) {
        sp_field_fail(&fields, "seeds", "%zu for each of %zu variants make more than %d jobs",
                      sweep->seeds, sweep->variant_count, SP_MAX_SWEEP_JOBS);
    }
    return sp_fields_close(&fields) < 0 ? sp_fail_at(err, "%s", path) : 0;
}

static int read_base(const char *path, const sp_sweep *sweep, base_job *base, sp_error *err)
{
    json_t *job = json_object_get(sweep->file, "job");
    if (!json_is_string(job)) {
        sp_buffer_puts(&base->path, path);
        base->written = json_is_object(job) ? json_incref(job) : sp_must(json_object());
        return 0;
    }
    sp_path_locate(path, json_string_value(job), &base->path);
    return sp_object_load(base->path.data, &base->written, err) < 0
               ? sp_fail_at(err, "%s: job", path)
               : 0;
}

static void choose_values(const sp_sweep *sweep, size_t index, sp_variant *variant)
{
    variant->values = sp_must(json_object());
    size_t stride = sweep->variant_count;
    for (size_t i = 0; i < sweep->field_count; i++) {
        const json_t *list =
            json_object_get(json_object_get(sweep->file, "vary"), sweep->fields[i]);
        stride /= json_array_size(list);
        json_t *value = json_array_get(list, index / stride % json_array_size(list));
        sp_json_set(variant->values, sweep->fields[i], json_incref(value));
        write_label(variant->labels[i], value);
    }
}

/* The index of the field that has so many others before it in the alphabet. */
static size_t field_of_rank(const sp_sweep *sweep, size_t rank)
{
    for (size_t index = 0;; index++) {
        size_t before = 0;
        for (size_t other = 0; other < sweep->field_count; other++) {
            before += strcmp(sweep->fields[other], sweep->fields[index]) < 0;
        }
        if (before == rank) {
            return index;
        }
    }
}

/* Names follow from the values alone, so that jobs keep theirs when the file grows or is sorted. */
static void name_trials(const sp_sweep *sweep, sp_variant *variant)
{
    sp_buffer values = {0};
    bool is_readable = true;
    for (size_t rank = 0; rank < sweep->field_count; rank++) {
        size_t i = field_of_rank(sweep, rank);
        const char *dot = strrchr(sweep->fields[i], '.');
        sp_buffer_printf(&values, "%c%s=%s", rank == 0 ? '/' : ',',
                         dot != NULL ? dot + 1 : sweep->fields[i], variant->labels[i]);
        is_readable = is_readable && strpbrk(variant->labels[i], "/\\,=\"") == NULL;
    }
    sp_buffer stem = {0};
    sp_buffer_puts(&stem, sweep->name);
    if (is_readable && stem.size + values.size + MAX_SEED_PART <= SP_MAX_NAME) {
        sp_buffer_puts(&stem, sp_buffer_text(&values));
    } else {
        sp_buffer_puts(&stem, "/");
        add_digest(&stem, &values);
    }
    for (size_t i = 0; i < sweep->seeds; i++) {
        sp_trial *trial = &variant->trials[i];
        *trial = (sp_trial){.variant = variant, .seed = (int64_t)(variant->job->seed + i)};
        snprintf(trial->name, sizeof trial->name, "%s/seed=%" PRId64, stem.data, trial->seed);
    }
    sp_buffer_free(&stem);
    sp_buffer_free(&values);
}

static int make_job(const sp_sweep *sweep, const base_job *base, const sp_options *options,
                    sp_variant *variant, sp_error *err)
{
    sp_job_file file;
    if (sp_job_file_complete(base->path.data, base->written, variant->values, options, &file, err) <
        0) {
        return err->code;
    }
    json_decref(file.given);
    const sp_job *job = variant->job = file.job;
    if (isinf(job->stop.generations) && isinf(job->stop.runs) && isinf(job->stop.seconds)) {
        return sp_fail(err, SP_EINPUT,
                       "%s: stop: a sweep's jobs must end, so give runs, generations or seconds",
                       base->path.data);
    }
    if (job->seed + sweep->seeds - 1 > (uint64_t)SP_JSON_MAX_WHOLE) {
        return sp_fail(err, SP_EINPUT, "%s: seed: leaves no room for %zu seeds", base->path.data,
                       sweep->seeds);
    }
    return 0;
}

/* The error may name the job's file already, which can be this one. */
static int name_variant_at_fault(const char *path, const sp_sweep *sweep, const sp_variant *variant,
                                 sp_error *err)
{
    sp_buffer place = {0};
    sp_buffer_puts(&place, path);
    for (size_t i = 0; i < sweep->field_count; i++) {
        sp_buffer_printf(&place, ",%s %.60s = %.40s", i == 0 ? " with" : "", sweep->fields[i],
                         variant->labels[i]);
    }
    const char *rest = err->message;
    if (strstr(rest, path) == rest && strncmp(rest + strlen(path), ": ", 2) == 0) {
        rest += strlen(path) + 2;
    }
    sp_fail(err, err->code, "%s: %s", place.data, rest);
    sp_buffer_free(&place);
    return err->code;
}

static int lay_out(const char *path, sp_sweep *sweep, const base_job *base,
                   const sp_options *options, sp_error *err)
{
    sweep->variants = sp_alloc(sweep->variant_count, sizeof *sweep->variants);
    sweep->trial_count = sweep->variant_count * sweep->seeds;
    sweep->trials = sp_alloc(sweep->trial_count, sizeof *sweep->trials);
    bool has_told_scale = false; /* Variants mostly share their course. */
    for (size_t i = 0; i < sweep->variant_count; i++) {
        sp_variant *variant = &sweep->variants[i];
        variant->trials = &sweep->trials[i * sweep->seeds];
        choose_values(sweep, i, variant);
        if (make_job(sweep, base, options, variant, err) < 0) {
            return name_variant_at_fault(path, sweep, variant, err);
        }
        has_told_scale = has_told_scale || sp_job_tell_scale(variant->job);
        name_trials(sweep, variant);
    }
    return 0;
}

int sp_sweep_load(const char *path, const sp_options *options, sp_sweep *sweep, sp_error *err)
{
    *sweep = (sp_sweep){0};
    base_job base = {0};
    path = strcmp(path, "-") == 0 ? "/dev/stdin" : path;
    bool bad = read_file(path, options, sweep, err) < 0 || read_base(path, sweep, &base, err) < 0 ||
               lay_out(path, sweep, &base, options, err) < 0;
    json_decref(base.written);
    sp_buffer_free(&base.path);
    return bad ? err->code : 0;
}

void sp_sweep_free(sp_sweep *sweep)
{
    for (size_t i = 0; i < sweep->trial_count; i++) {
        json_decref(sweep->trials[i].status);
        free(sweep->trials[i].curve);
    }
    for (size_t i = 0; sweep->variants != NULL && i < sweep->variant_count; i++) {
        json_decref(sweep->variants[i].values);
        sp_job_free(sweep->variants[i].job);
    }
    free(sweep->trials);
    free(sweep->variants);
    json_decref(sweep->file);
}

bool sp_trial_is(const sp_trial *trial, const char *state)
{
    return sp_status_is(trial->status, state);
}
