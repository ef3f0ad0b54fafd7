/* job_amend.c: compares a job that is submitted again with the stored one. */
#include "common/job.h"

#include <string.h>

#include "common/memory.h"
#include "common/text.h"

static bool starts_with(const json_t *list, const json_t *start)
{
    bool same = json_is_array(start);
    for (size_t i = 0; same && i < json_array_size(start); i++) {
        same = json_equal(json_array_get(list, i), json_array_get(start, i));
    }
    return same;
}

/* The stored job with the given fields laid over it. */
static json_t *merge(const json_t *stored, const json_t *given)
{
    static const char *const parts[] = {"vehicle", "course", "controller"};
    json_t *overrides = sp_must(json_deep_copy(given));
    for (size_t i = 0; i < SP_COUNT(parts); i++) {
        json_t *part = json_object_get(overrides, parts[i]);
        if (json_is_string(part)) {
            sp_json_set(overrides, parts[i], sp_json_pack("{s:O}", "base", part));
        }
    }
    /* The stored job may have been given more since the file was written. */
    if (starts_with(json_object_get(stored, "injections"), json_object_get(given, "injections"))) {
        json_object_del(overrides, "injections");
    }
    json_t *merged = sp_must(json_deep_copy(stored));
    sp_json_overlay(merged, overrides);
    json_decref(overrides);
    return merged;
}

static void describe(sp_buffer *out, const json_t *value)
{
    if (value == NULL) {
        sp_buffer_puts(out, "not set");
    } else if (json_is_real(value)) {
        sp_buffer_printf(out, "%.15g", json_real_value(value));
    } else {
        sp_json_write(out, value);
    }
}

static int refuse_change(const char *path, const json_t *was, const json_t *now, sp_error *err)
{
    sp_buffer before = {0};
    sp_buffer after = {0};
    describe(&before, was);
    describe(&after, now);
    sp_fail(err, SP_ECONFLICT,
            "%s is %.120s here but %.120s in the stored job, where only a larger stop can be "
            "given; use another name, or `steerpool train --fresh` to keep the old job and start "
            "again",
            path, after.data, before.data);
    sp_text_copy(err->field, sizeof err->field, path);
    sp_buffer_free(&before);
    sp_buffer_free(&after);
    return SP_ECONFLICT;
}

static bool is_larger_stop(const char *path, const json_t *was, const json_t *now)
{
    if (strcmp(path, "stop") == 0) {
        return json_is_string(now); /* "never" */
    }
    if (strncmp(path, "stop.", strlen("stop.")) != 0 || was == NULL) {
        return false;
    }
    double step = json_number_value(now) - json_number_value(was);
    return strcmp(path, "stop.fitness") == 0 ? step < 0 : step > 0;
}

/* Refuses the first thing in `now` that is not as it was. */
static int compare(sp_buffer *path, const json_t *was, json_t *now, sp_error *err)
{
    if (!json_is_object(was) || !json_is_object(now)) {
        const char *place = sp_buffer_text(path);
        bool same = json_equal(was, now) || (was == NULL && json_is_null(now));
        return same || is_larger_stop(place, was, now) ? 0 : refuse_change(place, was, now, err);
    }
    size_t length = path->size;
    const char *key;
    json_t *value;
    json_object_foreach (now, key, value) {
        sp_buffer_printf(path, "%s%s", length > 0 ? "." : "", key);
        if (compare(path, json_object_get(was, key), value, err) < 0) {
            return err->code;
        }
        sp_buffer_truncate(path, length);
    }
    return 0;
}

/* Stored fields can be unfit for a changed one, as one strategy's are for another. When the
 * given job is sound by itself, the change is what the user needs to hear of. */
static void explain_failure(const sp_job *stored, const json_t *given, json_t *merged,
                            sp_error *err)
{
    sp_job *alone;
    sp_error own_fault;
    if (sp_job_read(given, &alone, &own_fault) < 0) {
        *err = own_fault;
        return;
    }
    sp_buffer path = {0};
    if (compare(&path, stored->spec, alone->spec, err) == 0) {
        compare(&path, stored->spec, merged, err);
    }
    sp_buffer_free(&path);
    sp_job_free(alone);
}

int sp_job_amend(const sp_job *stored, const json_t *given, sp_job **job, sp_error *err)
{
    json_t *merged = merge(stored->spec, given);
    sp_buffer path = {0};
    if (sp_job_read(merged, job, err) < 0) {
        explain_failure(stored, given, merged, err);
    } else if (compare(&path, stored->spec, (*job)->spec, err) < 0) {
        sp_job_free(*job);
        *job = NULL;
    }
    sp_buffer_free(&path);
    json_decref(merged);
    return *job != NULL ? 0 : err->code;
}

static void find_kept(sp_buffer *path, json_t *stored, const json_t *own, sp_buffer *out)
{
    if (!json_is_object(stored) || !json_is_object(own)) {
        if (!json_equal(stored, own) && !json_is_null(stored)) {
            sp_buffer values[2] = {0};
            describe(&values[0], stored);
            describe(&values[1], own);
            sp_buffer_printf(out,
                             "%s stays %.120s, as in the stored job, although by this file "
                             "alone it is %.120s; --fresh starts again from the file",
                             path->data, values[0].data, values[1].data);
            sp_buffer_free(&values[0]);
            sp_buffer_free(&values[1]);
        }
        return;
    }
    size_t length = path->size;
    const char *key;
    json_t *value;
    json_object_foreach (stored, key, value) {
        if (out->size == 0 && (length > 0 || strcmp(key, "injections") != 0)) {
            sp_buffer_printf(path, "%s%s", length > 0 ? "." : "", key);
            find_kept(path, value, json_object_get(own, key), out);
            sp_buffer_truncate(path, length);
        }
    }
}

void sp_job_describe_kept(json_t *stored, const json_t *submitted, sp_buffer *out)
{
    sp_buffer path = {0};
    if (json_is_object(stored)) {
        find_kept(&path, stored, submitted, out);
    }
    sp_buffer_free(&path);
}
