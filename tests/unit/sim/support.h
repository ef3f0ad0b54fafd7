/* support.h: jobs and runs for the simulation's tests. */
#pragma once
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "common/chromosome.h"
#include "common/fitness.h"
#include "common/memory.h"
#include "common/random.h"
#include "worker/sim/sim.h"

#define QUICK_JEEP "'vehicle': {'base': 'jeep', 'steering': {'full_steer_s': 2}}"
#define TRAINED "431644265455555433600500400355555555"
#define RECKLESS "234345456555555555000000000555555555" /* Full speed, and never swerves. */

#define assert_between(value, least, most)                                                         \
    do {                                                                                           \
        double actual = (value);                                                                   \
        if (!(actual >= (least) && actual <= (most))) {                                            \
            fail_msg("%s is %g, not from %g to %g", #value, actual, (double)(least),               \
                     (double)(most));                                                              \
        }                                                                                          \
    } while (0)

#define assert_within_a_tenth(value, wanted) assert_between(value, 0.9 * (wanted), 1.1 * (wanted))

static const char *const simd_names[] = {"scalar", "avx2", "avx512"};

/* False if this CPU lacks it. NULL leaves the choice to the simulation. */
static inline bool use_simd(const char *name)
{
    sp_error err;
    setenv("STEERPOOL_SIMD", name != NULL ? name : "", 1);
    return sp_sim_simd(&name, &err) == 0;
}

/* `members` are those of a job, with ' for ". */
static inline int try_job(const char *members, sp_job **job, sp_error *err)
{
    sp_buffer text = {0};
    sp_buffer_printf(&text, "{'name': 'test', %s}", members);
    for (char *quote = text.data; (quote = strchr(quote, '\'')) != NULL;) {
        *quote = '"';
    }
    json_t *given;
    if (sp_json_parse(text.data, text.size, &given, err) < 0) {
        fail_msg("%s", err->message);
    }
    int status = sp_job_read(given, job, err);
    json_decref(given);
    sp_buffer_free(&text);
    return status;
}

static inline void must(int status, const sp_error *err)
{
    if (status < 0) {
        fail_msg("%s", err->message);
        abort();
    }
}

static inline sp_job *job_of(const char *members)
{
    sp_job *job;
    sp_error err;
    must(try_job(members, &job, &err), &err);
    return job;
}

static inline sp_sim *sim_of(const sp_job *job)
{
    sp_sim *sim;
    sp_error err;
    must(sp_sim_open(job, job->physics, &sim, &err), &err);
    return sim;
}

/* NULL stands for the job's start. */
static inline sp_chromosome rules_of(const sp_job *job, const char *digits)
{
    sp_chromosome rules = job->start;
    sp_error err;
    if (digits != NULL) {
        must(sp_chromosome_parse(&job->controller, digits, &rules, &err), &err);
    }
    return rules;
}

static inline sp_chromosome random_rules(const sp_controller *controller, uint64_t seed)
{
    sp_chromosome rules = controller->start;
    for (int rule = 0; rule < rules.length; rule++) {
        uint32_t levels = (uint32_t)sp_table_of_rule(controller, rule)->level_count;
        rules.levels[rule] =
            (uint8_t)sp_stream_below_at((sp_stream){sp_mix(seed)}, (uint64_t)rule, levels);
    }
    return rules;
}

/* The totals of the runs on seeds 1 to `count`, for the caller to free. */
static inline sp_mileage *drive(const sp_job *job, const char *digits, size_t count)
{
    sp_sim *sim = sim_of(job);
    sp_chromosome rules = rules_of(job, digits);
    sp_mileage *totals = sp_alloc(count, sizeof *totals);
    sp_error err;
    must(sp_sim_drive_series(sim, &rules, 1, count, totals, &err), &err);
    sim->close(sim);
    return totals;
}

static inline sp_mileage drive_once(const char *members, const char *digits)
{
    sp_job *job = job_of(members);
    sp_mileage *totals = drive(job, digits, 1);
    sp_mileage run = *totals;
    free(totals);
    sp_job_free(job);
    return run;
}

static inline sp_score score_of(const char *members, const char *digits, size_t count)
{
    sp_job *job = job_of(members);
    sp_mileage *totals = drive(job, digits, count);
    sp_score score = sp_score_runs(job, totals, count);
    free(totals);
    sp_job_free(job);
    return score;
}

static inline void assert_says(const sp_error *err, const char *words)
{
    if (strstr(err->message, words) == NULL) {
        fail_msg("\"%s\" does not say \"%s\"", err->message, words);
    }
}
