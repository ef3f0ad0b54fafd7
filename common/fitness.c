/* fitness.c: scores runs and individuals. */
#include "common/fitness.h"

#include <math.h>

#include "common/chromosome.h"

#define KMH_PER_MPS 3.6

double sp_fitness(const sp_fitness_settings *weights, double crash_rating, double speed,
                  double top_speed)
{
    return weights->crash_weight * crash_rating + weights->speed_weight * (1 - speed / top_speed);
}

double sp_race_fitness(const sp_course *course, const sp_mileage *run, double left_m)
{
    if (run->ending == SP_ARRIVED) {
        return run->time_s;
    }
    return (run->ending == SP_DRIVING ? run->time_s : course->run_s) + left_m;
}

/* A run that ended early is judged over its full length, so giving up gains nothing. In traffic
 * the totals are summed over the vehicles, and so is this. */
static double judged_s(const sp_job *job, const sp_mileage *run)
{
    bool is_cut_short =
        run->ending != SP_DRIVING && !(run->ending == SP_ARRIVED && job->course.is_race);
    return (is_cut_short ? job->course.run_s : run->time_s) * job->course.vehicles;
}

double sp_run_fitness(const sp_job *job, const sp_mileage *run)
{
    if (run->has_fitness) {
        return run->fitness;
    }
    double span_s = judged_s(job, run);
    double top_mps = job->course.top_speed_kmh / KMH_PER_MPS;
    if (job->fitness.measure == SP_MEASURE_PRINTED) {
        return sp_fitness(&job->fitness, run->crash / span_s, run->distance_m / span_s, top_mps);
    }
    double ideal_m = top_mps * span_s;
    return sp_fitness(&job->fitness, 100 * run->crash / ideal_m, run->progress_m / span_s, top_mps);
}

void sp_tally_add(sp_tally *tally, const sp_job *job, const sp_mileage *runs, size_t count)
{
    for (const sp_mileage *run = runs; run < runs + count; run++) {
        tally->failed = tally->failed || run->ending == SP_FAILED;
        if (tally->failed || judged_s(job, run) <= 0) {
            continue;
        }
        double fitness = sp_run_fitness(job, run);
        double step = fitness - tally->mean;
        tally->mean += step / (double)++tally->runs;
        tally->squares += step * (fitness - tally->mean);
        tally->span_s += judged_s(job, run);
        tally->progress_m += run->progress_m;
        tally->distance_m += run->distance_m;
        tally->collisions += run->collisions;
        tally->arrivals += run->arrivals;
        tally->steps += run->steps;
    }
}

sp_score sp_tally_score(const sp_tally *tally)
{
    if (tally->failed) {
        return (sp_score){NAN, NAN, 0, NAN, NAN, NAN, 0, .failed = true};
    }
    double n = (double)tally->runs;
    return (sp_score){
        .fitness = n > 0 ? tally->mean : NAN,
        .standard_error = n > 1 ? sqrt(tally->squares / (n - 1) / n) : NAN,
        .runs = tally->runs,
        .speed_kmh = n > 0 ? KMH_PER_MPS * tally->progress_m / tally->span_s : NAN,
        .collisions_per_km =
            tally->distance_m > 0 ? 1000 * tally->collisions / tally->distance_m : 0,
        .arrivals_per_run = n > 0 ? tally->arrivals / n : NAN,
        .steps = tally->steps,
    };
}

sp_score sp_score_runs(const sp_job *job, const sp_mileage *runs, size_t count)
{
    sp_tally tally = {0};
    sp_tally_add(&tally, job, runs, count);
    return sp_tally_score(&tally);
}

int sp_score_compare(const sp_score *a, const sp_score *b)
{
    double left = isnan(a->fitness) ? INFINITY : a->fitness;
    double right = isnan(b->fitness) ? INFINITY : b->fitness;
    return (left > right) - (left < right);
}

json_t *sp_score_to_json(const sp_score *score, const sp_chromosome *chromosome, sp_physics physics)
{
    json_t *json = json_object();
    sp_json_set(json, "chromosome", json_string(sp_chromosome_digits(chromosome).text));
    sp_json_set(json, "fitness", sp_json_number(score->fitness));
    sp_json_set(json, "stderr", sp_json_number(score->standard_error));
    sp_json_set(json, "runs", json_integer(score->runs));
    sp_json_set(json, "physics", json_string(sp_physics_names[physics]));
    sp_json_set(json, "speed_kmh", sp_json_number(score->speed_kmh));
    sp_json_set(json, "collisions_per_km", sp_json_number(score->collisions_per_km));
    sp_json_set(json, "arrivals_per_run", sp_json_number(score->arrivals_per_run));
    sp_json_set(json, "steps", json_integer(score->steps));
    return json;
}

sp_score sp_score_from_json(const json_t *json)
{
    double fitness = sp_json_number_at(json, "fitness");
    return (sp_score){
        .fitness = fitness,
        .standard_error = sp_json_number_at(json, "stderr"),
        .runs = sp_json_whole_at(json, "runs"),
        .speed_kmh = sp_json_number_at(json, "speed_kmh"),
        .collisions_per_km = sp_json_number_at(json, "collisions_per_km"),
        .arrivals_per_run = sp_json_number_at(json, "arrivals_per_run"),
        .steps = sp_json_whole_at(json, "steps"),
        .failed = isnan(fitness),
    };
}

int sp_mileage_check(const sp_job *job, const sp_mileage *run, sp_error *err)
{
    const double most = 1e12;
    bool in_range = run->time_s >= 0 && run->time_s <= most && run->distance_m >= 0 &&
                    run->distance_m <= most && run->crash >= 0 && run->crash <= most &&
                    fabs(run->progress_m) <= most && fabs(run->fitness) <= most &&
                    run->legs <= INT32_MAX;
    if (!in_range) {
        return sp_fail(err, SP_EINPUT, "a total is negative, too large or not a number");
    }
    if (job->physics == SP_PHYSICS_EXTERNAL) {
        return 0; /* Another's world may allow anything. */
    }
    if (run->has_fitness && !job->course.is_race) {
        return sp_fail(err, SP_EINPUT,
                       "only a race or an outside simulator has a fitness of its own");
    }
    if (run->time_s > job->course.run_s + 1) {
        return sp_fail(err, SP_EINPUT, "%g s driven in a run of %g s", run->time_s,
                       job->course.run_s);
    }
    /* The bounds are loose: a vehicle may roll downhill, or be thrown by a collision. */
    int vehicles = job->course.vehicles;
    double fastest_mps = fmax(10 * job->course.top_speed_kmh / KMH_PER_MPS, 50);
    double reach_m = (fastest_mps * run->time_s + 100) * vehicles;
    if (run->distance_m > reach_m) {
        return sp_fail(err, SP_EINPUT, "%g m driven in %g s", run->distance_m, run->time_s);
    }
    if (fabs(run->progress_m) > 1.01 * run->distance_m + 10 * vehicles) {
        return sp_fail(err, SP_EINPUT, "%g m gained in %g m driven", run->progress_m,
                       run->distance_m);
    }
    return 0;
}
