/* round.c: keeps the ledger of a round. */
#include "server/round.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/chromosome.h"
#include "common/memory.h"
#include "common/random.h"

#define MAX_HOLDERS 4
#define MAX_RESUME_BYTES (SP_MAX_LINE_BYTES / 4)

typedef struct run_key {
    char text[12];
} run_key;

static run_key key_of(uint32_t run)
{
    run_key key;
    snprintf(key.text, sizeof key.text, "%u", run);
    return key;
}

static json_t *resume_of(const sp_round *round, uint32_t run)
{
    bool begun = !round->states[run].ended && round->runs[run].legs > 0;
    return begun ? json_object_get(round->resumes, key_of(run).text) : NULL;
}

static bool is_open(const sp_run_state *state)
{
    return !state->ended && state->holders == 0;
}

sp_round *sp_round_open(const sp_plan *plan)
{
    sp_round *round = sp_alloc(1, sizeof *round);
    *round = (sp_round){
        .plan = plan,
        .runs = sp_alloc(plan->runs, sizeof *round->runs),
        .states = sp_alloc(plan->runs, sizeof *round->states),
        .remaining = plan->runs,
        .open = plan->runs,
        .failures = sp_alloc(plan->count, sizeof *round->failures),
        .resumes = json_object(),
    };
    return round;
}

void sp_round_free(sp_round *round)
{
    if (round == NULL) {
        return;
    }
    for (size_t i = 0; i < round->plan->count; i++) {
        free(round->failures[i]);
    }
    free(round->failures);
    free(round->runs);
    free(round->states);
    free(round->voided);
    json_decref(round->resumes);
    free(round);
}

const sp_individual *sp_round_individual(const sp_round *round, uint32_t run)
{
    size_t low = 0;
    for (size_t high = round->plan->count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        *(round->plan->individuals[middle].first_run <= run ? &low : &high) = middle;
    }
    return &round->plan->individuals[low];
}

sp_span sp_round_next_open(sp_round *round, uint32_t most)
{
    if (round->open == 0) {
        return (sp_span){0};
    }
    while (!is_open(&round->states[round->cursor])) {
        round->cursor++;
    }
    sp_span span = {round->cursor, 1};
    const sp_individual *individual = sp_round_individual(round, span.first);
    sp_physics physics = individual->physics;
    size_t resume_bytes = 0;
    for (uint32_t run = span.first + 1; span.count < most && run < round->plan->runs; run++) {
        individual += run == individual->first_run + individual->runs;
        resume_bytes +=
            json_string_length(json_object_get(resume_of(round, run - 1), "checkpoint"));
        if (!is_open(&round->states[run]) || individual->physics != physics ||
            round->states[run - 1].suspect || round->states[run].suspect ||
            resume_bytes > MAX_RESUME_BYTES) {
            break;
        }
        span.count++;
    }
    return span;
}

sp_span sp_round_trim(const sp_round *round, sp_span span)
{
    while (span.count > 0 && round->states[span.first].ended) {
        span = (sp_span){span.first + 1, span.count - 1};
    }
    while (span.count > 0 && round->states[span.first + span.count - 1].ended) {
        span.count--;
    }
    return span;
}

int sp_round_attempts(const sp_round *round, sp_span span)
{
    int attempts = 0;
    for (uint32_t i = 0; i < span.count; i++) {
        attempts = SP_MAX(attempts, round->states[span.first + i].attempts);
    }
    return attempts;
}

bool sp_round_can_claim(const sp_round *round, sp_span span, int64_t attempt)
{
    if ((uint64_t)span.first + span.count > round->plan->runs) {
        return false;
    }
    for (uint32_t i = 0; i < span.count; i++) {
        if (round->states[span.first + i].holders >= MAX_HOLDERS) {
            return false;
        }
    }
    return sp_round_attempts(round, span) <= attempt;
}

void sp_round_hold(sp_round *round, sp_span span, int64_t attempt)
{
    for (uint32_t i = 0; i < span.count; i++) {
        sp_run_state *state = &round->states[span.first + i];
        round->open -= is_open(state);
        state->holders++;
        state->attempts = (uint8_t)SP_MIN(attempt, UINT8_MAX);
    }
}

void sp_round_release(sp_round *round, sp_span span)
{
    for (uint32_t i = 0; i < span.count; i++) {
        sp_run_state *state = &round->states[span.first + i];
        state->holders--;
        if (is_open(state)) {
            round->open++;
            round->cursor = SP_MIN(round->cursor, span.first + i);
        }
    }
}

bool sp_round_add_leg(sp_round *round, uint32_t run, const sp_mileage *totals)
{
    if (round->states[run].ended || totals->legs <= round->runs[run].legs) {
        return false;
    }
    round->runs[run] = *totals;
    return true;
}

void sp_round_set_resume(sp_round *round, uint32_t run, json_t *resume)
{
    sp_json_set(round->resumes, key_of(run).text, resume);
}

static void mark_ended(sp_round *round, uint32_t run)
{
    sp_run_state *state = &round->states[run];
    if (resume_of(round, run) != NULL) {
        json_object_del(round->resumes, key_of(run).text);
    }
    round->open -= is_open(state);
    round->remaining -= !state->ended;
    state->ended = true;
}

/* One failed run ranks an individual last. Another is waited for, so that a simulator which fails
 * only now and then is seen to work; but a chromosome that hangs must not cost all its runs. */
static void note_failure(sp_round *round, uint32_t run, const char *failure)
{
    const sp_individual *individual = sp_round_individual(round, run);
    char **reason = &round->failures[individual - round->plan->individuals];
    if (*reason == NULL) {
        *reason = sp_strdup(failure != NULL && *failure != '\0' ? failure : "no reason was given");
    }
    int failures = 0;
    for (uint32_t i = 0; i < individual->runs; i++) {
        failures += round->runs[individual->first_run + i].ending == SP_FAILED;
    }
    for (uint32_t i = 0; i < individual->runs && failures >= SP_MAX_FAILURES; i++) {
        mark_ended(round, individual->first_run + i);
    }
}

bool sp_round_end_run(sp_round *round, uint32_t run, const sp_mileage *totals, const char *failure)
{
    if (round->states[run].ended) {
        return false;
    }
    mark_ended(round, run);
    round->runs[run] = *totals;
    if (totals->ending == SP_FAILED) {
        note_failure(round, run, failure);
    }
    return true;
}

bool sp_round_blame(sp_round *round, sp_span span)
{
    for (uint32_t i = 0; i < span.count; i++) {
        round->states[span.first + i].suspect = true;
    }
    return span.count == 1 && ++round->states[span.first].crashes >= SP_MAX_CRASHES;
}

void sp_round_void_run(sp_round *round, uint32_t run, const sp_mileage *totals)
{
    if (round->voided == NULL) {
        round->voided = sp_alloc(round->plan->runs, sizeof *round->voided);
    }
    round->voided[run] = *totals;
}

bool sp_round_differs_from_voided(const sp_round *round)
{
    for (uint32_t run = 0; round->voided != NULL && run < round->plan->runs; run++) {
        const sp_mileage *old = &round->voided[run];
        if (old->ending != SP_DRIVING && !sp_mileage_equal(old, &round->runs[run])) {
            return true;
        }
    }
    return false;
}

json_t *sp_round_series(const sp_round *round, sp_span span)
{
    json_t *list = json_array();
    const sp_individual *individual = sp_round_individual(round, span.first);
    for (uint32_t run = span.first; run < span.first + span.count; individual++) {
        uint32_t end = SP_MIN(span.first + span.count, individual->first_run + individual->runs);
        uint64_t seed = sp_run_seed(individual->seed, run - individual->first_run);
        sp_json_append(list, sp_json_pack("{s:I,s:s,s:I,s:I}", "individual",
                                          (json_int_t)individual->id, "chromosome",
                                          sp_chromosome_digits(&individual->chromosome).text,
                                          "seed", (json_int_t)seed, "runs", (json_int_t)end - run));
        run = end;
    }
    return list;
}

json_t *sp_round_resumes(const sp_round *round, sp_span span)
{
    json_t *list = json_array();
    for (uint32_t i = 0; i < span.count; i++) {
        json_t *resume = resume_of(round, span.first + i);
        if (resume != NULL) {
            sp_json_append(list, json_incref(resume));
        }
    }
    return list;
}

sp_score sp_round_score(const sp_round *round, const sp_job *job, size_t individual)
{
    const sp_individual *scored = &round->plan->individuals[individual];
    return sp_score_runs(job, round->runs + scored->first_run, scored->runs);
}

json_t *sp_round_describe(const sp_round *round, size_t individual, const sp_score *score)
{
    const sp_individual *shown = &round->plan->individuals[individual];
    json_t *json = sp_score_to_json(score, &shown->chromosome, shown->physics);
    sp_json_set(json, "id", json_integer(shown->id));
    sp_json_set(json, "generation", json_integer(shown->generation));
    sp_json_set(json, "role", json_string(sp_role_names[shown->role]));
    sp_json_set(json, "origin", json_string(shown->origin));
    sp_json_set(json, "parents", json_incref(shown->parents));
    sp_json_set(json, "seed", json_integer((json_int_t)shown->seed));
    sp_json_set(json, "first_run", json_integer(shown->first_run));
    sp_json_set(json, "runs_planned", json_integer(shown->runs));
    sp_json_set(json, "failure", sp_json_text(round->failures[individual]));
    return json;
}
