/* test_fitness.c: from mileage to scores. The arena's ideal run is 500 m in 60 s. */
#include "tests/unit/common/checks.h"

#include "common/fitness.h"

static double fitness_in(const char *job_text, sp_mileage run)
{
    sp_job *job = job_of(job_text);
    double fitness = sp_run_fitness(job, &run);
    sp_job_free(job);
    return fitness;
}

TEST(the_worked_example_of_the_paper_gives_its_figure)
{
    sp_fitness_settings weights = {.crash_weight = 1, .speed_weight = 1};
    assert_near(sp_fitness(&weights, 0.4, 20, 30), 0.7333, 0.00005);
    sp_mileage run = {.time_s = 60, .progress_m = 1000.0 / 3, .crash = 2, .ending = SP_TIME_UP};
    assert_near(fitness_in("{}", run), 0.7333, 0.00005);
    assert_near(fitness_in("{'fitness': {'crash_weight': 2, 'speed_weight': 0}}", run), 0.8, 1e-12);
}

TEST(a_run_that_ends_early_is_judged_over_its_full_length)
{
    sp_mileage run = {.time_s = 6, .distance_m = 50, .progress_m = 50};
    assert_near(fitness_in("{}", run), 0, 1e-12);
    run.ending = SP_ROLLED;
    assert_near(fitness_in("{}", run), 0.9, 1e-12);
}

TEST(driving_away_at_top_speed_pays_only_under_the_printed_measure)
{
    sp_mileage run = {.time_s = 60, .distance_m = 500, .progress_m = -500, .ending = SP_TIME_UP};
    assert_near(fitness_in("{}", run), 2, 1e-12);
    assert_near(fitness_in("{'fitness': {'measure': 'printed'}}", run), 0, 1e-12);
}

TEST(a_score_is_the_mean_with_its_standard_error_in_whatever_parts_it_is_summed)
{
    sp_job *job = job_of("{}");
    dice d = {0};
    for (size_t count = 2; count <= 50; count++) {
        sp_mileage runs[50];
        double sum = 0;
        double squares = 0;
        for (size_t i = 0; i < count; i++) {
            double fitness = between(&d, 0, 2);
            runs[i] = (sp_mileage){.fitness = fitness, .has_fitness = true, .ending = SP_TIME_UP};
            sum += fitness;
            squares += fitness * fitness;
        }
        double n = (double)count;
        sp_score score = sp_score_runs(job, runs, count);
        assert_int_equal(score.runs, count);
        assert_near(score.fitness, sum / n, 1e-12);
        assert_near(score.standard_error, sqrt((squares - sum * sum / n) / (n - 1) / n), 1e-9);

        sp_tally tally = {0};
        size_t first = below(&d, (uint32_t)count);
        sp_tally_add(&tally, job, runs, first);
        sp_tally_add(&tally, job, runs + first, count - first);
        assert_near(sp_tally_score(&tally).fitness, score.fitness, 0);
        assert_near(sp_tally_score(&tally).standard_error, score.standard_error, 0);
    }
    sp_job_free(job);
}

TEST(a_score_gives_speed_collisions_and_arrivals_and_leaves_out_runs_not_begun)
{
    sp_job *job = job_of("{}");
    const sp_mileage runs[] = {
        {.time_s = 60, .distance_m = 400, .progress_m = 300, .arrivals = 3, .ending = SP_TIME_UP},
        {.ending = SP_DRIVING},
        {.time_s = 20, .distance_m = 100, .progress_m = 100, .collisions = 2, .ending = SP_STUCK},
    };
    sp_score score = sp_score_runs(job, runs, SP_COUNT(runs));
    json_t *json = sp_score_to_json(&score, &job->start, job->physics);
    score = sp_score_from_json(json);
    assert_int_equal(score.runs, 2);
    assert_near(score.speed_kmh, 12, 1e-12);
    assert_near(score.collisions_per_km, 4, 1e-12);
    assert_near(score.arrivals_per_run, 1.5, 1e-12);
    assert_string_equal(sp_json_text_at(json, "chromosome"), HAND_RULES);
    json_decref(json);
    sp_job_free(job);
}

TEST(one_run_has_no_standard_error_and_a_failed_one_ranks_last)
{
    sp_job *job = job_of("{}");
    const sp_mileage runs[] = {{.time_s = 60, .crash = 1e9, .ending = SP_TIME_UP},
                               {.ending = SP_FAILED}};
    sp_score awful = sp_score_runs(job, runs, 1);
    sp_score failed = sp_score_runs(job, runs, 2);
    assert_true(isnan(awful.standard_error));
    assert_true(failed.failed && isnan(failed.fitness));
    assert_true(sp_score_compare(&awful, &failed) < 0 && sp_score_compare(&failed, &awful) > 0);
    assert_int_equal(sp_score_compare(&failed, &failed), 0);
    sp_job_free(job);
}

TEST(impossible_totals_are_refused)
{
    const sp_mileage impossible[] = {
        {.time_s = NAN},
        {.crash = -1},
        {.fitness = INFINITY, .has_fitness = true},
        {.time_s = 600},
        {.time_s = 1, .distance_m = 5000},
        {.time_s = 60, .distance_m = 10, .progress_m = 400},
    };
    sp_job *job = job_of("{}");
    sp_error err;
    for (size_t i = 0; i < SP_COUNT(impossible); i++) {
        assert_int_equal(sp_mileage_check(job, &impossible[i], &err), SP_EINPUT);
    }
    sp_mileage ideal = {.time_s = 60, .distance_m = 500, .progress_m = 500};
    assert_int_equal(sp_mileage_check(job, &ideal, &err), 0);
    sp_job_free(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_worked_example_of_the_paper_gives_its_figure),
        cmocka_unit_test(a_run_that_ends_early_is_judged_over_its_full_length),
        cmocka_unit_test(driving_away_at_top_speed_pays_only_under_the_printed_measure),
        cmocka_unit_test(
            a_score_is_the_mean_with_its_standard_error_in_whatever_parts_it_is_summed),
        cmocka_unit_test(a_score_gives_speed_collisions_and_arrivals_and_leaves_out_runs_not_begun),
        cmocka_unit_test(one_run_has_no_standard_error_and_a_failed_one_ranks_last),
        cmocka_unit_test(impossible_totals_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
