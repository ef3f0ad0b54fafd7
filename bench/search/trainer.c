/* trainer.c: trains a job in one process, with no server, and prints what came of it.
 *
 *     bench-trainer JOB_JSON [RUNS]...
 *
 * prints a line of JSON for each budget, in rising order: the champion that the job would have had
 * with that as its stop.runs, and its cost up to validation. Without one, the job's stop holds.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/memory.h"
#include "common/random.h"
#include "server/search/search.h"
#include "worker/sim/sim.h"

typedef struct trainer {
    sp_job *job;
    sp_sim *sims[SP_PHYSICS_COUNT];
    sp_error err;
} trainer;

typedef struct costs {
    int64_t runs[SP_PHYSICS_COUNT];
    int64_t rounds;
    double cpu_s;
    double wall_s;
    double planning_s; /* The part that a server would spend on breeding and on storing plans. */
} costs;

typedef struct results {
    sp_mileage *totals;
    sp_score *scores;
} results;

typedef struct moment {
    double cpu_s;
    double wall_s;
} moment;

static moment now(void)
{
    struct timespec wall;
    clock_gettime(CLOCK_MONOTONIC, &wall);
    return (moment){(double)clock() / CLOCKS_PER_SEC,
                    (double)wall.tv_sec + 1e-9 * (double)wall.tv_nsec};
}

/* Returns the CPU time that it added. */
static double charge_since(moment began, costs *spent)
{
    moment ended = now();
    spent->cpu_s += ended.cpu_s - began.cpu_s;
    spent->wall_s += ended.wall_s - began.wall_s;
    return ended.cpu_s - began.cpu_s;
}

static void check(const trainer *self, int status)
{
    if (status < 0) {
        fprintf(stderr, "bench-trainer: %s\n", self->err.message);
        exit(1);
    }
}

static void keep_totals(void *context, size_t run, const sp_mileage *totals, const char *failure)
{
    (void)failure;
    ((sp_mileage *)context)[run] = *totals;
}

static results drive(trainer *self, const sp_plan *plan, costs *spent)
{
    moment began = now();
    results out = {sp_alloc(plan->runs, sizeof(sp_mileage)),
                   sp_alloc(plan->count, sizeof(sp_score))};
    sp_run *runs = sp_alloc(plan->runs, sizeof *runs);
    uint32_t first = 0; /* Of the runs that wait to be driven together. */
    for (size_t i = 0; i < plan->count; i++) {
        const sp_individual *one = &plan->individuals[i];
        for (uint32_t run = 0; run < one->runs; run++) {
            runs[one->first_run + run] =
                (sp_run){.rules = &one->chromosome, .seed = sp_run_seed(one->seed, run)};
        }
        if (i + 1 < plan->count && one[1].physics == one->physics) {
            continue;
        }
        sp_sim **sim = &self->sims[one->physics];
        if (*sim == NULL) {
            check(self, sp_sim_open(self->job, one->physics, sim, &self->err));
        }
        uint32_t count = one->first_run + one->runs - first;
        (*sim)->drive(*sim, runs + first, count,
                      &(sp_watcher){.context = out.totals + first, .end = keep_totals});
        spent->runs[one->physics] += count;
        first += count;
    }
    for (size_t i = 0; i < plan->count; i++) {
        const sp_individual *one = &plan->individuals[i];
        out.scores[i] = sp_score_runs(self->job, out.totals + one->first_run, one->runs);
    }
    free(runs);
    spent->rounds++;
    charge_since(began, spent);
    return out;
}

static sp_plan *advance(trainer *self, const sp_plan *plan, results driven, costs *spent)
{
    moment began = now();
    sp_outcome outcome = {.runs = driven.totals, .scores = driven.scores, .seconds = spent->wall_s};
    sp_plan *next;
    check(self, sp_search_advance(self->job, plan, &outcome, &next, &self->err));
    json_decref(sp_plan_to_json(next));
    double planning_s = charge_since(began, spent);
    spent->planning_s += planning_s;
    if (next->note[0] != '\0') {
        fprintf(stderr, "bench-trainer: %s\n", next->note);
    }
    return next;
}

/* Moves on by one round, in place. */
static void step(trainer *self, sp_plan **plan, results *driven, sp_plan *next, costs *spent)
{
    sp_plan_free(*plan);
    free(driven->totals);
    free(driven->scores);
    *plan = next;
    *driven = next != NULL && next->count > 0 ? drive(self, next, spent) : (results){0};
}

/* Takes a plan that is past the search to its end, prints the outcome, and frees the plan. */
static void finish(trainer *self, sp_plan *first, costs spent)
{
    sp_plan *plan = NULL;
    results driven = {0};
    costs before_validation = spent;
    for (sp_plan *next = first;; next = advance(self, plan, driven, &spent)) {
        before_validation = next->count > 0 ? spent : before_validation;
        step(self, &plan, &driven, next, &spent);
        if (plan->count == 0) {
            break;
        }
    }
    const sp_progress *end = &plan->progress;
    const int64_t *runs = before_validation.runs;
    json_t *line = sp_json_pack(
        "{s:I, s:I, s:I, s:I, s:f, s:f, s:f, s:O, s:O, s:O?}", "search_runs", (json_int_t)end->runs,
        "runs", (json_int_t)runs[SP_PHYSICS_ODE] + runs[SP_PHYSICS_KINEMATIC], "ode_runs",
        (json_int_t)runs[SP_PHYSICS_ODE], "rounds", (json_int_t)spent.rounds, "cpu_s",
        before_validation.cpu_s, "wall_s", before_validation.wall_s, "planning_s", spent.planning_s,
        "champion", end->champion, "baseline", end->baseline, "twin", end->twin);
    json_dumpf(line, stdout, 0);
    putchar('\n');
    json_decref(line);
    sp_plan_free(plan);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        fputs("usage: bench-trainer JOB_JSON [RUNS]...\n", stderr);
        return 2;
    }
    trainer self = {0};
    json_t *spec;
    check(&self, sp_json_parse(argv[1], strlen(argv[1]), &spec, &self.err));
    check(&self, sp_job_read(spec, &self.job, &self.err));
    json_decref(spec);

    costs spent = {0};
    sp_plan *plan = NULL;
    results driven = {0};
    step(&self, &plan, &driven, sp_search_begin(self.job), &spent);
    for (int budget = 2; budget < SP_MAX(argc, 3); budget++) {
        if (budget < argc) {
            self.job->stop.runs = strtod(argv[budget], NULL);
        }
        sp_plan *next;
        while ((next = advance(&self, plan, driven, &spent))->progress.searching) {
            step(&self, &plan, &driven, next, &spent);
        }
        finish(&self, next, spent); /* The last searching plan stays, to be extended. */
    }
    step(&self, &plan, &driven, NULL, &spent);
    for (sp_physics physics = 0; physics < SP_PHYSICS_COUNT; physics++) {
        if (self.sims[physics] != NULL) {
            self.sims[physics]->close(self.sims[physics]);
        }
    }
    sp_job_free(self.job);
    return 0;
}
