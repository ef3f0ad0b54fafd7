/* main.c: bench-sim: the simulation's speed beside its peers, in CPU time.
 *
 * Each side drives the hand rules and trained ones in equal parts, in several rounds that take
 * turns, and keeps its best round. Fitness is shown so that one can see that the work is alike. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench/sim/peers.h"
#include "common/chromosome.h"
#include "common/fitness.h"
#include "common/memory.h"
#include "common/random.h"
#include "worker/sim/pack.h"
#include "worker/sim/sim.h"

#define ROUNDS 3
#define TRAINED "431644265455555433600500400355555555"
#define JEEP "\"vehicle\": {\"base\": \"jeep\", \"steering\": {\"full_steer_s\": 2}}"

typedef double driver(const sp_job *job, const sp_chromosome *rules, size_t runs,
                      sp_mileage *totals);

typedef struct side {
    driver *drive;
    size_t runs; /* Of each rule base, in a round. */
    double step_ns;
    double fitness;
} side;

static void check(int status, const sp_error *err)
{
    if (status < 0) {
        fprintf(stderr, "bench-sim: %s\n", err->message);
        exit(1);
    }
}

static sp_job *job_of(const char *text)
{
    sp_error err;
    sp_job *job;
    json_t *given = sp_must(json_loads(text, 0, NULL));
    sp_json_set(given, "name", json_string("bench"));
    check(sp_job_read(given, &job, &err), &err);
    json_decref(given);
    return job;
}

static double engine(const sp_job *job, const sp_chromosome *rules, size_t runs, sp_mileage *totals)
{
    double began_s = sp_cpu_s();
    sp_error err;
    sp_sim *sim;
    check(sp_sim_open(job, job->physics, &sim, &err), &err);
    check(sp_sim_drive_series(sim, rules, 0, runs, totals, &err), &err);
    sim->close(sim);
    return sp_cpu_s() - began_s;
}

static void race(const char *job_text, side *sides, size_t count)
{
    sp_error err;
    sp_job *job = job_of(job_text);
    sp_chromosome trained;
    check(sp_chromosome_parse(&job->controller, TRAINED, &trained, &err), &err);
    for (int round = 0; round < ROUNDS; round++) {
        for (side *s = sides; s < sides + count; s++) {
            sp_mileage *totals = sp_alloc(2 * s->runs, sizeof *totals);
            double cpu_s = s->drive(job, &job->start, s->runs, totals) +
                           s->drive(job, &trained, s->runs, totals + s->runs);
            sp_score score = sp_score_runs(job, totals, 2 * s->runs);
            double step_ns = 1e9 * cpu_s / (double)score.steps;
            s->step_ns = round == 0 ? step_ns : SP_MIN(s->step_ns, step_ns);
            s->fitness = score.fitness;
            free(totals);
        }
    }
    sp_job_free(job);
}

/* NaN if the library is not installed. */
static double fuzzylite_ns(void)
{
    double best_ns = NAN;
#ifdef SP_HAS_FUZZYLITE
    const size_t count = 50000;
    const double ranges[SP_SENSES] = {1, 100, 1.57, 28, 8, 5};
    double(*points)[SP_SENSES] = sp_alloc(count, sizeof *points);
    double *sums = sp_alloc(count, sizeof *sums);
    for (size_t i = 0; i < count * SP_SENSES; i++) {
        points[i / SP_SENSES][i % SP_SENSES] =
            ranges[i % SP_SENSES] * sp_stream_uniform_at((sp_stream){1}, i);
    }
    sp_job *job = job_of("{}");
    for (int round = 0; round < ROUNDS; round++) {
        double cpu_s = sp_fuzzylite(&job->controller, &job->start, count,
                                    (const double(*)[SP_SENSES])points, sums);
        best_ns = fmin(best_ns, 1e9 * cpu_s / (double)count);
    }
    sp_job_free(job);
    free(sums);
    free(points);
#endif
    return best_ns;
}

static void note(json_t *figures, const char *name, double value)
{
    sp_json_set(figures, name, sp_json_number(value));
}

static void measure_kinematic(json_t *figures)
{
    side sides[] = {{.drive = engine, .runs = 4000}, {.drive = sp_plain_kinematic, .runs = 500}};
    race("{\"vehicle\": \"disc\"}", sides, SP_COUNT(sides));
    double peer_ns = fuzzylite_ns();
    note(figures, "vector_step_ns", sides[0].step_ns);
    note(figures, "vector_fitness", sides[0].fitness);
    note(figures, "scalar_step_ns", sides[1].step_ns);
    note(figures, "scalar_fitness", sides[1].fitness);
    note(figures, "times_scalar", sides[1].step_ns / sides[0].step_ns);
    note(figures, "fuzzylite_tables_ns", peer_ns);
    note(figures, "times_fuzzylite", peer_ns / sides[0].step_ns);
}

static void measure_ode(json_t *figures)
{
    side sides[] = {{.drive = engine, .runs = 4}, {.drive = sp_plain_ode, .runs = 2}};
    race("{" JEEP "}", sides, SP_COUNT(sides));
    note(figures, "ode_run_s", sides[0].step_ns * 60 * SP_STEPS_PER_S / 1e9);
    note(figures, "plain_ode_run_s", sides[1].step_ns * 60 * SP_STEPS_PER_S / 1e9);
    note(figures, "times_plain_ode", sides[1].step_ns / sides[0].step_ns);

    side twin = {.drive = engine, .runs = 2000};
    race("{" JEEP ", \"physics\": \"kinematic\"}", &twin, 1);
    note(figures, "twin_run_s", twin.step_ns * 60 * SP_STEPS_PER_S / 1e9);
}

static void print(json_t *figures, bool as_json)
{
    if (as_json) {
        json_dumpf(figures, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(4));
        putchar('\n');
        return;
    }
    const char *name;
    json_t *value;
    json_object_foreach (figures, name, value) {
        if (json_is_number(value)) {
            printf("%-28s %.4g\n", name, json_number_value(value));
        } else {
            printf("%-28s %s\n", name, json_is_string(value) ? json_string_value(value) : "-");
        }
    }
}

int main(int argc, char **argv)
{
    bool as_json = argc == 2 && strcmp(argv[1], "--json") == 0;
    if (argc > 1 && !as_json) {
        fputs("usage: bench-sim [--json]\n", stderr);
        return 2;
    }
    sp_error err;
    const char *simd;
    check(sp_sim_simd(&simd, &err), &err);
    json_t *figures = sp_json_pack("{s:s}", "simd", simd);
    measure_kinematic(figures);
    measure_ode(figures);
    print(figures, as_json);
    json_decref(figures);
    return 0;
}
