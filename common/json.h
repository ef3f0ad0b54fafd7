/* json.h: jansson with its sharp edges covered. Every json_t returned here is a new reference. */
#pragma once
#include <jansson.h>
#include <stdint.h>

#include "common/buffer.h"

#define SP_JSON_MAX_DEPTH 32
#define SP_JSON_MAX_VALUES 250000
#define SP_JSON_MAX_CONTAINERS 50000

/* The most that every language holds exactly. */
#define SP_JSON_MAX_WHOLE ((INT64_C(1) << 53) - 1)

/* Parses UTF-8. Refuses repeated keys, and what is past the limits above. A syntax error gives
 * line and column. */
int sp_json_parse(const char *text, size_t size, json_t **value, sp_error *err);

/* As sp_json_parse, for a file as a person's editor saved it. */
int sp_json_parse_file(const void *bytes, size_t size, json_t **value, sp_error *err);

/* Appends the value on one line, or indented. Numbers read back exactly. */
void sp_json_write(sp_buffer *out, const json_t *value);
void sp_json_write_indented(sp_buffer *out, const json_t *value);

/* json_pack that cannot fail: a wrong format or a string that is not UTF-8 is our bug. */
json_t *sp_json_pack(const char *format, ...);

/* These take over the caller's reference to `value`. */
void sp_json_set(json_t *object, const char *key, json_t *value);
void sp_json_append(json_t *array, json_t *value);

json_t *sp_json_number(double number);  /* null unless the number is finite. */
json_t *sp_json_text(const char *text); /* null for NULL or ""; scrubbed otherwise. */

/* The member as a string, or "" if it is anything else. Borrowed from the object. */
const char *sp_json_text_at(const json_t *object, const char *key);

/* The member as a number, or NaN if it is anything else. */
double sp_json_number_at(const json_t *object, const char *key);

/* The member as an integer, or 0 if it is anything else. */
int64_t sp_json_whole_at(const json_t *object, const char *key);

/* Copies `overrides` into `object`: objects member by member, all else whole. */
void sp_json_overlay(json_t *object, const json_t *overrides);
