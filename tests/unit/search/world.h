/* world.h: trains jobs in a made-up world, where the fitness of any rules is known exactly. */
#pragma once
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "common/chromosome.h"
#include "common/memory.h"
#include "common/random.h"
#include "server/search/search.h"

#define STRATEGIES                                                                                 \
    {                                                                                              \
        "surrogate", "odds", "paper", "wide", "tweak"                                              \
    }

typedef struct world {
    int ideal;      /* The level that every rule should have. */
    int twin_ideal; /* The same on the twin, in a job that has one. */
    double noise;   /* Half of it comes with the route. */
    bool (*fails)(const sp_individual *individual);
    bool stores; /* Every plan goes through its stored text. */
} world;

typedef struct training {
    sp_job *job;
    world world;
    sp_plan *plan;
    uint64_t history; /* A hash of every plan so far. */
    sp_error err;
} training;

/* The fields are JSON with ' for ". */
static inline int read_job(const char *fields, sp_job **job, sp_error *err)
{
    sp_buffer text = {0};
    sp_buffer_printf(&text, "{'name': 'test', %s}", fields);
    for (char *quote = text.data; (quote = strchr(quote, '\'')) != NULL;) {
        *quote = '"';
    }
    json_t *json;
    assert_int_equal(sp_json_parse(text.data, text.size, &json, err), 0);
    int status = sp_job_read(json, job, err);
    json_decref(json);
    sp_buffer_free(&text);
    return status;
}

SP_PRINTF(2) static inline training begin(world in, const char *format, ...)
{
    char fields[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fields, sizeof fields, format, arguments);
    va_end(arguments);
    training t = {.world = in};
    if (read_job(fields, &t.job, &t.err) < 0) {
        fail_msg("%s", t.err.message);
    }
    t.plan = sp_search_begin(t.job);
    return t;
}

static inline void end(training *t)
{
    sp_plan_free(t->plan);
    sp_job_free(t->job);
}

/* The mean distance of the rules from the ideal, in levels. */
static inline double distance(const sp_chromosome *rules, int ideal)
{
    double sum = 0;
    for (int rule = 0; rule < rules->length; rule++) {
        sum += abs(rules->levels[rule] - ideal);
    }
    return sum / rules->length;
}

static inline sp_chromosome all_at(int level)
{
    sp_chromosome rules = {.length = 36};
    memset(rules.levels, level, rules.length);
    return rules;
}

static inline sp_chromosome rules_of(const training *t, const json_t *score)
{
    sp_chromosome rules;
    sp_error err;
    const char *digits = sp_json_text_at(score, "chromosome");
    assert_int_equal(sp_chromosome_parse(&t->job->controller, digits, &rules, &err), 0);
    return rules;
}

static inline double distance_of(const training *t, const json_t *score)
{
    sp_chromosome rules = rules_of(t, score);
    return distance(&rules, t->world.ideal);
}

static inline bool is(const sp_individual *individual, sp_role role, const char *origin)
{
    return individual->role == role && strcmp(individual->origin, origin) == 0;
}

static inline size_t count(const sp_plan *plan, sp_role role, const char *origin)
{
    size_t found = 0;
    for (size_t i = 0; i < plan->count; i++) {
        found += is(&plan->individuals[i], role, origin);
    }
    return found;
}

static inline sp_mileage drive(const training *t, const sp_individual *individual, uint32_t run)
{
    if (t->world.fails != NULL && t->world.fails(individual)) {
        return (sp_mileage){.ending = SP_FAILED};
    }
    const sp_chromosome *rules = &individual->chromosome;
    sp_stream route = {sp_mix(sp_run_seed(individual->seed, run))};
    double luck = sp_stream_uniform_at(route, 0) - 1 +
                  sp_stream_uniform_at(route, sp_hash(0, rules, sizeof *rules));
    int ideal = individual->physics == t->job->physics ? t->world.ideal : t->world.twin_ideal;
    return (sp_mileage){.fitness = distance(rules, ideal) + t->world.noise * luck,
                        .has_fitness = true,
                        .ending = SP_TIME_UP};
}

static inline sp_buffer stored_text(const sp_plan *plan)
{
    sp_buffer text = {0};
    json_t *json = sp_plan_to_json(plan);
    sp_json_write(&text, json);
    json_decref(json);
    return text;
}

static inline void take_plan(training *t, sp_plan *plan)
{
    sp_plan_free(t->plan);
    t->plan = plan;
    sp_buffer text = stored_text(plan);
    t->history = sp_hash(t->history, text.data, text.size);
    if (t->world.stores) {
        json_t *json;
        assert_int_equal(sp_json_parse(text.data, text.size, &json, &t->err), 0);
        if (sp_plan_from_json(t->job, json, &t->plan, &t->err) < 0) {
            fail_msg("%s", t->err.message);
        }
        json_decref(json);
        sp_plan_free(plan);
    }
    sp_buffer_free(&text);
}

/* Drives the plan, and returns the next without moving on to it; NULL if the search fails. */
static inline sp_plan *peek(training *t, const sp_chromosome *injected, size_t injected_count)
{
    const sp_plan *plan = t->plan;
    sp_mileage *runs = sp_alloc(plan->runs, sizeof *runs);
    sp_score *scores = sp_alloc(plan->count, sizeof *scores);
    for (size_t i = 0; i < plan->count; i++) {
        const sp_individual *individual = &plan->individuals[i];
        for (uint32_t run = 0; run < individual->runs; run++) {
            runs[individual->first_run + run] = drive(t, individual, run);
        }
        scores[i] = sp_score_runs(t->job, runs + individual->first_run, individual->runs);
    }
    double seconds = (double)plan->progress.generations + 1; /* A generation takes a second. */
    sp_plan *next = NULL;
    sp_search_advance(t->job, plan, &(sp_outcome){runs, scores, seconds, injected, injected_count},
                      &next, &t->err);
    free(scores);
    free(runs);
    return next;
}

static inline void step_with(training *t, const sp_chromosome *injected, size_t injected_count)
{
    sp_plan *next = peek(t, injected, injected_count);
    if (next == NULL) {
        fail_msg("%s", t->err.message);
        abort();
    }
    take_plan(t, next);
}

static inline void step(training *t)
{
    step_with(t, NULL, 0);
}

static inline void search_until(training *t, int64_t runs)
{
    while (t->plan->progress.searching && t->plan->progress.runs < runs) {
        step(t);
    }
}

static inline const sp_progress *finish(training *t)
{
    while (t->plan->count > 0) {
        step(t);
    }
    return &t->plan->progress;
}
