/* checks.h: what the tests of common/ share: cmocka, JSON in C strings, and seeded dice. */
#pragma once
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "common/job.h"
#include "common/memory.h"
#include "common/random.h"

#define HAND_RULES "012123234145134123431310100010123234"

#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_says(err, words)                                                                    \
    do {                                                                                           \
        if (strstr((err).message, words) == NULL) {                                                \
            fail_msg("\"%s\" does not say \"%s\"", (err).message, words);                          \
        }                                                                                          \
    } while (0)

/* cmocka's own compares in single precision, and passes NaN. */
#define assert_near(value, wanted, tolerance)                                                      \
    do {                                                                                           \
        if (!(fabs((value) - (wanted)) <= (tolerance))) {                                          \
            fail_msg("%.17g is not %.17g", (double)(value), (double)(wanted));                     \
        }                                                                                          \
    } while (0)

/* JSON with ' for ", as a new reference. */
static inline json_t *json_of(const char *text)
{
    char *copy = sp_strdup(text);
    for (char *at = copy; (at = strchr(at, '\'')) != NULL;) {
        *at = '"';
    }
    json_t *value = json_loads(copy, JSON_DECODE_ANY, NULL);
    free(copy);
    assert_non_null(value);
    return value;
}

static inline void assert_json(const json_t *value, const char *wanted_text)
{
    json_t *wanted = json_of(wanted_text);
    if (!json_equal(value, wanted)) {
        fail_msg("%s is not %s", json_dumps(value, JSON_ENCODE_ANY), wanted_text);
    }
    json_decref(wanted);
}

/* A job, which is named "j" unless the text names it. */
static inline json_t *given_job(const char *text)
{
    json_t *given = json_of(text);
    if (json_object_get(given, "name") == NULL) {
        sp_json_set(given, "name", json_string("j"));
    }
    return given;
}

static inline sp_job *job_of(const char *text)
{
    json_t *given = given_job(text);
    sp_job *job;
    sp_error err;
    if (sp_job_read(given, &job, &err) < 0) {
        fail_msg("%s: %s", text, err.message);
        abort();
    }
    json_decref(given);
    return job;
}

typedef struct dice {
    sp_stream stream;
    uint64_t thrown;
} dice;

static inline uint32_t below(dice *d, uint32_t bound)
{
    return sp_stream_below_at(d->stream, d->thrown++, bound);
}

static inline double between(dice *d, double low, double high)
{
    return low + (high - low) * sp_stream_uniform_at(d->stream, d->thrown++);
}

static inline sp_chromosome random_rules(dice *d, const sp_controller *controller)
{
    sp_chromosome rules = {.length = controller->start.length};
    for (int rule = 0; rule < rules.length; rule++) {
        rules.levels[rule] =
            (uint8_t)below(d, (uint32_t)sp_table_of_rule(controller, rule)->level_count);
    }
    return rules;
}
