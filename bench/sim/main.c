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

/* CPU time for each step of one vehicle, in the best of several rounds of a single run. */
static double traffic_step_ns(const char *vehicle, int vehicles, double side_m, double run_s)
{
    /* The obstacles are as dense as in the arena. */
    double arenas = side_m * side_m / (400 * 400);
    char text[512];
    snprintf(text, sizeof text,
             "{%s, \"course\": {\"vehicles\": %d, \"run_s\": %g, \"size_m\": [%g, %g], "
             "\"scatter\": {\"discs\": %.0f, \"walls\": %.0f}}}",
             vehicle, vehicles, run_s, side_m, side_m, 200 * arenas, 8 * arenas);
    sp_job *job = job_of(text);
    sp_mileage totals;
    double cpu_s = engine(job, &job->start, 1, &totals);
    for (int round = 1; round < ROUNDS; round++) {
        cpu_s = fmin(cpu_s, engine(job, &job->start, 1, &totals));
    }
    sp_job_free(job);
    return 1e9 * cpu_s / totals.steps;
}

static void measure_traffic(json_t *figures)
{
    const char *disc = "\"vehicle\": \"disc\"";
    note(figures, "kinematic_40_step_ns", traffic_step_ns(disc, 40, 400, 600));
    note(figures, "kinematic_400_step_ns", traffic_step_ns(disc, 400, 400, 60));
    note(figures, "kinematic_400_spread_step_ns", traffic_step_ns(disc, 400, 1265, 60));
    note(figures, "ode_40_step_ns", traffic_step_ns(JEEP, 40, 400, 10));
    double crowded_ns = traffic_step_ns(JEEP, 400, 400, 10);
    note(figures, "ode_400_step_ns", crowded_ns);
    note(figures, "ode_400_spread_step_ns", traffic_step_ns(JEEP, 400, 1265, 10));
    note(figures, "ode_vehicles_in_real_time", 1e9 / (crowded_ns * SP_STEPS_PER_S));
}

/* The hand rules, rules that have had up to 40,000 runs on the twin in which to find its flaws, and
 * some that are reckless or timid. */
static const char *const spectrum[] = {
    "012123234145134123431310100010123234", "402122145235145124420631300020223353",
    "234345456555555555110100000555555555", "003552656555435353601600410255552554",
    "454454655555555544622622420155355555", TRAINED,
    "333444555333333333444333222222333444", "123234345555444333666444222123345555",
};

static double mean_fitness(const sp_job *job, const char *digits, size_t runs)
{
    sp_error err;
    sp_chromosome rules;
    check(sp_chromosome_parse(&job->controller, digits, &rules, &err), &err);
    sp_mileage *totals = sp_alloc(runs, sizeof *totals);
    engine(job, &rules, runs, totals);
    double fitness = sp_score_runs(job, totals, runs).fitness;
    free(totals);
    return fitness;
}

/* Both drive the same seeds. */
static void measure_agreement(json_t *figures)
{
    sp_job *on_ode = job_of("{" JEEP "}");
    sp_job *on_twin = job_of("{" JEEP ", \"physics\": \"kinematic\"}");
    double ode[SP_COUNT(spectrum)];
    double twin[SP_COUNT(spectrum)];
    double widest = 0;
    int pairs = 0;
    int alike = 0;
    for (size_t i = 0; i < SP_COUNT(spectrum); i++) {
        ode[i] = mean_fitness(on_ode, spectrum[i], 150);
        twin[i] = mean_fitness(on_twin, spectrum[i], 150);
        sp_json_set(figures, spectrum[i],
                    sp_json_pack("{s:f,s:f}", "ode", ode[i], "twin", twin[i]));
        widest = fmax(widest, fabs(ode[i] - twin[i]));
        for (size_t earlier = 0; earlier < i; earlier++, pairs++) {
            alike += (ode[i] < ode[earlier]) == (twin[i] < twin[earlier]);
        }
    }
    note(figures, "widest_difference", widest);
    note(figures, "pairs", pairs);
    note(figures, "pairs_ranked_alike", alike);
    sp_job_free(on_twin);
    sp_job_free(on_ode);
}

static void print(json_t *figures, bool as_json)
{
    const size_t flags = JSON_REAL_PRECISION(4) | JSON_ENCODE_ANY;
    if (as_json) {
        json_dumpf(figures, stdout, flags | JSON_INDENT(2));
        putchar('\n');
        return;
    }
    const char *name;
    json_t *value;
    json_object_foreach (figures, name, value) {
        printf("%-38s", name);
        json_dumpf(value, stdout, flags);
        putchar('\n');
    }
}

int main(int argc, char **argv)
{
    bool as_json = argc > 1 && strcmp(argv[argc - 1], "--json") == 0;
    const char *part = argc - as_json == 2 ? argv[1] : "speed";
    sp_error err;
    const char *simd;
    check(sp_sim_simd(&simd, &err), &err);
    json_t *figures = sp_json_pack("{s:s}", "simd", simd);
    if (argc - as_json <= 2 && strcmp(part, "speed") == 0) {
        measure_kinematic(figures);
        measure_ode(figures);
    } else if (strcmp(part, "traffic") == 0) {
        measure_traffic(figures);
    } else if (strcmp(part, "twin") == 0) {
        measure_agreement(figures);
    } else {
        fputs("usage: bench-sim [speed | traffic | twin] [--json]\n", stderr);
        return 2;
    }
    print(figures, as_json);
    json_decref(figures);
    return 0;
}
