/* fitness.h: from mileage to fitness. Lower is better; docs/model.md gives the reasons. */
#pragma once
#include "common/job.h"
#include "common/mileage.h"

/* Equation 2 of Gerdelan and O'Sullivan (2010). */
double sp_fitness(const sp_fitness_settings *weights, double crash_rating, double speed,
                  double top_speed);

/* Equation 12.2 of Gerdelan's thesis (2011), as its text gives it: the time, which is all of the
 * course's for a run that ends without arriving, plus the metres left. */
double sp_race_fitness(const sp_course *course, const sp_mileage *run, double left_m);

/* For a run that is still driving, the partial fitness: that of its legs so far. */
double sp_run_fitness(const sp_job *job, const sp_mileage *run);

/* The mean over an individual's runs. What cannot be told is NaN, and null in JSON. */
typedef struct sp_score {
    double fitness; /* NaN without runs, or when a run failed. */
    double standard_error;
    int64_t runs;
    double speed_kmh; /* Made good. */
    double collisions_per_km;
    double arrivals_per_run;
    int64_t steps;
    bool failed;
} sp_score;

/* Sums in the order given. A run that has not finished a leg yet is left out. */
sp_score sp_score_runs(const sp_job *job, const sp_mileage *runs, size_t count);

/* The same sum, for runs that come a part at a time. A zeroed sp_tally is empty. */
typedef struct sp_tally {
    int64_t runs;
    int64_t steps;
    double mean;
    double squares; /* About the mean, by Welford's method. */
    double span_s;
    double progress_m;
    double distance_m;
    double collisions;
    double arrivals;
    bool failed;
} sp_tally;

void sp_tally_add(sp_tally *tally, const sp_job *job, const sp_mileage *runs, size_t count);
sp_score sp_tally_score(const sp_tally *tally);

/* Below 0 when a is the better. A score without a fitness is the worst. */
int sp_score_compare(const sp_score *a, const sp_score *b);

/* The score as users see it, with what it belongs to. */
json_t *sp_score_to_json(const sp_score *score, const sp_chromosome *chromosome,
                         sp_physics physics);
sp_score sp_score_from_json(const json_t *json);

/* Refuses totals that no run of this job can have. */
int sp_mileage_check(const sp_job *job, const sp_mileage *run, sp_error *err);
