/* json.c: parses, builds and writes JSON. */
#include "common/json.h"

#include <assert.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"

/* The quote that closes the string which begins at `at`, or else the last byte. */
static const char *end_of_string(const char *at, const char *end)
{
    while ((at = memchr(at + 1, '"', (size_t)(end - at - 1))) != NULL) {
        const char *escapes = at;
        while (escapes[-1] == '\\') {
            escapes--;
        }
        if ((at - escapes) % 2 == 0) {
            return at;
        }
    }
    return end - 1;
}

/* Parsed, "{}," takes a hundred times its size, so the shape is measured first. */
static int check_shape(const char *text, size_t size, sp_error *err)
{
    int depth = 0;
    int containers = 0;
    int commas = 0;
    for (const char *at = text, *end = text + size; at < end; at++) {
        bool opens = *at == '{' || *at == '[';
        depth += opens - (depth > 0 && (*at == '}' || *at == ']'));
        containers += opens;
        commas += *at == ',';
        at = *at == '"' ? end_of_string(at, end) : at;
        if (depth > SP_JSON_MAX_DEPTH) {
            return sp_fail(err, SP_EINPUT, "nested more than %d levels deep", SP_JSON_MAX_DEPTH);
        }
        if (containers > SP_JSON_MAX_CONTAINERS || commas >= SP_JSON_MAX_VALUES) {
            return sp_fail(err, SP_EINPUT, "more than %d values, or %d objects and lists",
                           SP_JSON_MAX_VALUES, SP_JSON_MAX_CONTAINERS);
        }
    }
    return 0;
}

int sp_json_parse(const char *text, size_t size, json_t **value, sp_error *err)
{
    *value = NULL;
    if (check_shape(text, size, err) < 0) {
        return err->code;
    }
    json_error_t problem;
    *value = json_loadb(text, size, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &problem);
    if (*value == NULL) {
        return sp_fail(err, SP_EINPUT, "line %d, column %d: %s", SP_MAX(problem.line, 1),
                       SP_MAX(problem.column, 1), problem.text);
    }
    return 0;
}

int sp_json_parse_file(const void *bytes, size_t size, json_t **value, sp_error *err)
{
    sp_buffer text = {0};
    *value = NULL;
    int status = sp_text_decode(bytes, size, &text, err);
    if (status == 0) {
        status = sp_json_parse(text.data, text.size, value, err);
    }
    sp_buffer_free(&text);
    return status;
}

static int add_to_buffer(const char *bytes, size_t size, void *out)
{
    sp_buffer_add(out, bytes, size);
    return 0;
}

void sp_json_write(sp_buffer *out, const json_t *value)
{
    json_dump_callback(value, add_to_buffer, out, JSON_COMPACT | JSON_ENCODE_ANY);
}

void sp_json_write_indented(sp_buffer *out, const json_t *value)
{
    json_dump_callback(value, add_to_buffer, out, JSON_INDENT(2) | JSON_ENCODE_ANY);
}

json_t *sp_json_pack(const char *format, ...)
{
    json_error_t problem;
    va_list args;
    va_start(args, format);
    json_t *value = json_vpack_ex(&problem, 0, format, args);
    va_end(args);
    assert(value != NULL || json_error_code(&problem) == json_error_out_of_memory);
    return sp_must(value);
}

void sp_json_set(json_t *object, const char *key, json_t *value)
{
    assert(json_is_object(object));
    sp_must(json_object_set_new(object, key, value) == 0 ? object : NULL);
}

void sp_json_append(json_t *array, json_t *value)
{
    assert(json_is_array(array));
    sp_must(json_array_append_new(array, value) == 0 ? array : NULL);
}

json_t *sp_json_number(double number)
{
    return isfinite(number) ? json_real(number) : json_null();
}

json_t *sp_json_text(const char *text)
{
    if (text == NULL || *text == '\0') {
        return json_null();
    }
    char *plain = sp_strdup(text);
    sp_text_scrub(plain);
    json_t *value = json_string(plain);
    free(plain);
    return value;
}

const char *sp_json_text_at(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text != NULL ? text : "";
}

double sp_json_number_at(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

int64_t sp_json_whole_at(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

void sp_json_overlay(json_t *object, const json_t *overrides)
{
    json_t *copy = sp_must(json_deep_copy(overrides));
    json_object_update_recursive(object, copy);
    json_decref(copy);
}
