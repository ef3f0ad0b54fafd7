/* fields.h: reads the fields of a JSON object, checking each one's type and range.
 *
 * The first error sticks: later reads return something in range, so a reader is a plain list of
 * fields with one check at its end. Reading also normalises the object in place: a missing field
 * is given its default, and 3.0 becomes 3. What has been read can thus be stored as it is. */
#pragma once
#include <stdbool.h>

#include "common/json.h"

/* As a default, says that the field must be given. For text, NULL says so. */
#define SP_REQUIRED (-0x1p62)

typedef struct sp_fields {
    json_t *object; /* Borrowed. NULL when the value is no object. */
    sp_error *err;  /* Borrowed, and shared with the readers of members. */
    char path[96];  /* Of the object, as in "vehicle.wheels.2"; empty at the top. */
    const char *known[48];
    size_t known_count;
    bool lacks_field; /* The error is a missing field, for which an unknown key may be to blame. */
} sp_fields;

/* Starts on a document, and clears *err. */
sp_fields sp_fields_open(json_t *object, const char *path, sp_error *err);

/* Refuses a key that nothing has read, and says what was likely meant. Returns the error's code. */
int sp_fields_close(sp_fields *fields);

/* 0, or the code of the first error. For objects whose unknown keys are to be ignored. */
int sp_fields_status(const sp_fields *fields);

/* Fails with "PATH.KEY: ...", unless something has failed already. The key may be NULL. */
int sp_field_fail(sp_fields *fields, const char *key, const char *format, ...) SP_PRINTF(3);

/* Makes the key known, and returns its value (borrowed), or NULL if it is missing or null. */
json_t *sp_field(sp_fields *fields, const char *key);

double sp_field_number(sp_fields *fields, const char *key, double fallback, double min, double max);
int64_t sp_field_whole(sp_fields *fields, const char *key, double fallback, int64_t min,
                       int64_t max);
bool sp_field_flag(sp_fields *fields, const char *key, bool fallback);

/* Plain text of 1 to max_bytes bytes, borrowed from the object; "" after an error. */
const char *sp_field_text(sp_fields *fields, const char *key, const char *fallback,
                          size_t max_bytes);

/* The index in `names` of the field's text. A fallback of -1 says that it must be given. */
int sp_field_choice(sp_fields *fields, const char *key, int fallback, const char *const *names,
                    size_t count);

/* A required list of exactly `count` numbers. */
void sp_field_numbers(sp_fields *fields, const char *key, double *numbers, size_t count, double min,
                      double max);

/* The length of a list, or 0 after an error. With min_length 0 it may be missing. */
size_t sp_field_list(sp_fields *fields, const char *key, size_t min_length, size_t max_length);

/* A reader for a member that is an object (an empty one if missing), or for an item of a list. */
sp_fields sp_field_object(sp_fields *fields, const char *key);
sp_fields sp_field_item(sp_fields *fields, const char *key, size_t index);
