/* fields.c: reads and normalises the fields of a JSON object. */
#include "common/fields.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"

static void join_path(char *path, size_t size, const sp_fields *fields, const char *key)
{
    sp_buffer joined = {0};
    bool both = fields->path[0] != '\0' && key != NULL;
    sp_buffer_printf(&joined, "%s%s%s", fields->path, both ? "." : "", key != NULL ? key : "");
    sp_text_copy(path, size, joined.data);
    sp_buffer_free(&joined);
}

int sp_field_fail(sp_fields *fields, const char *key, const char *format, ...)
{
    sp_error *err = fields->err;
    if (err->code != 0) {
        return err->code;
    }
    char problem[sizeof err->message];
    va_list args;
    va_start(args, format);
    vsnprintf(problem, sizeof problem, format, args);
    va_end(args);

    sp_fail(err, SP_EINPUT, "%s", problem);
    join_path(err->field, sizeof err->field, fields, key);
    return err->field[0] != '\0' ? sp_fail_at(err, "%s", err->field) : SP_EINPUT;
}

/* Fails with what the field must be, and what it is. */
SP_PRINTF(4)
static void refuse(sp_fields *fields, const char *key, const json_t *value, const char *format, ...)
{
    char wanted[256];
    va_list args;
    va_start(args, format);
    vsnprintf(wanted, sizeof wanted, format, args);
    va_end(args);

    if (value == NULL) {
        fields->lacks_field = fields->lacks_field || fields->err->code == 0;
        sp_field_fail(fields, key, "is missing; it must be %s", wanted);
        return;
    }
    sp_buffer given = {0};
    if (json_is_real(value)) {
        sp_buffer_printf(&given, "%.15g", json_real_value(value));
    } else {
        sp_json_write(&given, value);
    }
    sp_field_fail(fields, key, "must be %s, not %.48s%s", wanted, given.data,
                  given.size > 48 ? "..." : "");
    sp_buffer_free(&given);
}

static sp_fields reader_of(json_t *value, const char *path, sp_error *err)
{
    sp_fields fields = {.object = json_is_object(value) ? value : NULL, .err = err};
    sp_text_copy(fields.path, sizeof fields.path, path);
    if (fields.object == NULL) {
        refuse(&fields, NULL, value, "an object, {...}");
    }
    return fields;
}

sp_fields sp_fields_open(json_t *object, const char *path, sp_error *err)
{
    err->code = 0;
    return reader_of(object, path, err);
}

int sp_fields_status(const sp_fields *fields)
{
    return fields->err->code;
}

static bool is_known(const sp_fields *fields, const char *key)
{
    for (size_t i = 0; i < fields->known_count; i++) {
        if (strcmp(fields->known[i], key) == 0) {
            return true;
        }
    }
    return false;
}

/* Appends the dotted path of each field named `key` below the object, each after " or ". */
static void find_below(json_t *object, const char *path, const char *key, sp_buffer *found)
{
    const char *name;
    json_t *member;
    json_object_foreach (object, name, member) {
        char deeper[96];
        snprintf(deeper, sizeof deeper, "%.60s%.32s.", path, name);
        if (json_object_get(member, key) != NULL) {
            sp_buffer_printf(found, " or %s%s", deeper, key);
        }
        find_below(member, deeper, key, found);
    }
}

/* The members that have been read hold their defaults by now, and so show where a key belongs. */
static int refuse_misplaced(sp_fields *fields, const char *key)
{
    json_t *read = json_object();
    for (size_t i = 0; i < fields->known_count; i++) {
        json_object_set(read, fields->known[i], json_object_get(fields->object, fields->known[i]));
    }
    sp_buffer found = {0};
    find_below(read, "", key, &found);
    int status = found.size == 0 ? 0
                                 : sp_field_fail(fields, key, "unknown key here; did you mean %s?",
                                                 found.data + strlen(" or "));
    sp_buffer_free(&found);
    json_decref(read);
    return status;
}

static int refuse_unknown(sp_fields *fields, const char *key)
{
    char head[64];
    snprintf(head, sizeof head, "%.*s", (int)strcspn(key, "."), key);
    if (strchr(key, '.') != NULL && is_known(fields, head)) {
        return sp_field_fail(fields, key, "in a file, objects nest: write \"%s\": {\"%s\": ...}",
                             head, strchr(key, '.') + 1);
    }
    if (refuse_misplaced(fields, key) < 0) {
        return SP_EINPUT;
    }
    const char *nearest = sp_text_nearest(key, fields->known, fields->known_count);
    if (nearest != NULL) {
        return sp_field_fail(fields, key, "unknown key; did you mean \"%s\"?", nearest);
    }
    sp_buffer known = {0};
    sp_text_list(&known, fields->known, fields->known_count);
    sp_field_fail(fields, key, "unknown key; here it can be %s", sp_buffer_text(&known));
    sp_buffer_free(&known);
    return SP_EINPUT;
}

int sp_fields_close(sp_fields *fields)
{
    const char *key;
    json_t *value;
    json_object_foreach (fields->object, key, value) {
        if (!is_known(fields, key) && (fields->err->code == 0 || fields->lacks_field)) {
            fields->err->code = 0;
            return refuse_unknown(fields, key);
        }
    }
    return fields->err->code;
}

json_t *sp_field(sp_fields *fields, const char *key)
{
    if (!is_known(fields, key)) {
        assert(fields->known_count < SP_COUNT(fields->known));
        fields->known[fields->known_count++] = key;
    }
    json_t *value = json_object_get(fields->object, key);
    return json_is_null(value) ? NULL : value;
}

/* Writes a field's normal form back, taking over the reference. Returns it, borrowed. */
static json_t *keep(sp_fields *fields, const char *key, json_t *value)
{
    if (fields->object == NULL) {
        json_decref(value);
        return NULL;
    }
    sp_json_set(fields->object, key, value);
    return value;
}

static bool is_within(const json_t *value, double min, double max)
{
    return json_is_number(value) && json_number_value(value) >= min &&
           json_number_value(value) <= max;
}

double sp_field_number(sp_fields *fields, const char *key, double fallback, double min, double max)
{
    json_t *value = sp_field(fields, key);
    if (value == NULL ? fallback == SP_REQUIRED : !is_within(value, min, max)) {
        refuse(fields, key, value, "a number from %.15g to %.15g", min, max);
        return min;
    }
    double number = value != NULL ? json_number_value(value) : fallback;
    if (!json_is_real(value)) {
        keep(fields, key, json_real(number));
    }
    return number;
}

int64_t sp_field_whole(sp_fields *fields, const char *key, double fallback, int64_t min,
                       int64_t max)
{
    assert(min >= -SP_JSON_MAX_WHOLE && max <= SP_JSON_MAX_WHOLE);
    json_t *value = sp_field(fields, key);
    double number = value != NULL ? json_number_value(value) : fallback;
    bool fits = is_within(value, (double)min, (double)max) && number == floor(number);
    if (value == NULL ? fallback == SP_REQUIRED : !fits) {
        refuse(fields, key, value, "a whole number from %" PRId64 " to %" PRId64, min, max);
        return min;
    }
    if (!json_is_integer(value)) {
        keep(fields, key, json_integer((json_int_t)number));
    }
    return (int64_t)number;
}

bool sp_field_flag(sp_fields *fields, const char *key, bool fallback)
{
    json_t *value = sp_field(fields, key);
    if (value == NULL) {
        keep(fields, key, json_boolean(fallback));
        return fallback;
    }
    if (!json_is_boolean(value)) {
        refuse(fields, key, value, "true or false");
    }
    return json_is_true(value);
}

const char *sp_field_text(sp_fields *fields, const char *key, const char *fallback,
                          size_t max_bytes)
{
    json_t *value = sp_field(fields, key);
    if (value == NULL && fallback != NULL) {
        value = keep(fields, key, sp_json_text(fallback));
    }
    const char *text = json_string_value(value);
    if (text == NULL || *text == '\0' || strlen(text) > max_bytes || !sp_text_is_plain(text)) {
        refuse(fields, key, value, "text of 1 to %zu bytes without control characters", max_bytes);
        return "";
    }
    return text;
}

int sp_field_choice(sp_fields *fields, const char *key, int fallback, const char *const *names,
                    size_t count)
{
    json_t *value = sp_field(fields, key);
    if (value == NULL && fallback >= 0) {
        keep(fields, key, json_string(names[fallback]));
        return fallback;
    }
    for (size_t i = 0; i < count && json_is_string(value); i++) {
        if (strcmp(json_string_value(value), names[i]) == 0) {
            return (int)i;
        }
    }
    sp_buffer choices = {0};
    sp_text_list(&choices, names, count);
    refuse(fields, key, value, "%s", sp_buffer_text(&choices));
    sp_buffer_free(&choices);
    return 0;
}

void sp_field_numbers(sp_fields *fields, const char *key, double *numbers, size_t count, double min,
                      double max)
{
    json_t *list = sp_field(fields, key);
    bool good = json_array_size(list) == count;
    for (size_t i = 0; i < count; i++) {
        json_t *item = json_array_get(list, i);
        good = good && is_within(item, min, max);
        numbers[i] = good ? json_number_value(item) : min;
        if (good && !json_is_real(item)) {
            json_array_set_new(list, i, json_real(numbers[i]));
        }
    }
    if (!good) {
        refuse(fields, key, list, "a list of %zu numbers from %.15g to %.15g", count, min, max);
    }
}

size_t sp_field_list(sp_fields *fields, const char *key, size_t min_length, size_t max_length)
{
    json_t *list = sp_field(fields, key);
    size_t length = json_array_size(list);
    if ((list != NULL && !json_is_array(list)) || length < min_length || length > max_length) {
        if (min_length == max_length) {
            refuse(fields, key, list, "a list of %zu items", min_length);
        } else {
            refuse(fields, key, list, "a list of %zu to %zu items", min_length, max_length);
        }
        return 0;
    }
    return length;
}

sp_fields sp_field_object(sp_fields *fields, const char *key)
{
    json_t *value = sp_field(fields, key);
    char path[sizeof fields->path];
    join_path(path, sizeof path, fields, key);
    return reader_of(value != NULL ? value : keep(fields, key, json_object()), path, fields->err);
}

sp_fields sp_field_item(sp_fields *fields, const char *key, size_t index)
{
    char item[64];
    snprintf(item, sizeof item, "%s.%zu", key, index);
    char path[sizeof fields->path];
    join_path(path, sizeof path, fields, item);
    return reader_of(json_array_get(sp_field(fields, key), index), path, fields->err);
}
