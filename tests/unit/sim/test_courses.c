/* test_courses.c: course files, the forest, terrain and traffic. */
#include "tests/unit/sim/scenarios.h"
#include "worker/sim/chart.h"
#include "worker/sim/trace.h"

#define DISC_ON(course) "'vehicle': 'disc', 'course': {'name': 'c', " course "}"
#define SPRINT "'race': true, 'routes': [{'start_m': [5, 50], 'waypoints_m': [[95, 50]]}]"
#define PEN "'walls': [{'through_m': [[40, 40], [60, 40], [60, 60], [40, 60], [40, 40]]}]"

/* What a trace showed. */
typedef struct seen {
    sp_shape first_shape;
    size_t shape_count, post_count, fallen_posts;
    int vehicles;
    sp_point start, end, least, most; /* Of the first vehicle. */
    double highest_m, lowest_m, closest_m;
    sp_mileage totals;
} seen;

static void on_scene(void *context, const sp_trace_scene *scene)
{
    seen *s = context;
    s->first_shape = scene->shape_count > 0 ? scene->shapes[0] : (sp_shape){0};
    s->shape_count = scene->shape_count;
    s->post_count = scene->post_count;
    s->vehicles = scene->vehicle_count;
}

static void on_step(void *context, const sp_trace_step *step)
{
    seen *s = context;
    sp_point at = s->end = step->vehicles[0].bodies[0].at;
    if (step->time_s == 0) {
        s->start = s->least = s->most = at;
    }
    s->least = (sp_point){fminf(s->least.x, at.x), fminf(s->least.y, at.y)};
    s->most = (sp_point){fmaxf(s->most.x, at.x), fmaxf(s->most.y, at.y)};
    s->highest_m = fmax(s->highest_m, step->vehicles[0].ground_m);
    s->lowest_m = fmin(s->lowest_m, step->vehicles[0].ground_m);
    s->fallen_posts = 0;
    for (size_t i = 0; i < step->post_count; i++) {
        s->fallen_posts += step->posts[i].footprint.half_length > 4.5;
    }
    for (int i = 1; i < s->vehicles; i++) {
        s->closest_m = fmin(
            s->closest_m, sp_gap_between(step->vehicles[0].bodies, step->vehicles[i].bodies).width);
    }
}

static seen watch(const char *members, const char *digits, uint64_t seed)
{
    sp_job *job = job_of(members);
    sp_chromosome rules = rules_of(job, digits);
    seen s = {.closest_m = INFINITY};
    sp_error err;
    must(sp_sim_trace(job, job->physics, &rules, seed, &(sp_tracer){&s, on_scene, on_step},
                      &s.totals, &err),
         &err);
    sp_job_free(job);
    return s;
}

static void a_bad_course_is_told_where(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {DISC_ON("'discs': [{'at_m': [1, 2], 'radius_m': 0}]"), "course.discs.0.radius_m: must be"},
        {DISC_ON("'walls': [{'through_m': [[0, 0], [1]]}]"), "course.walls.0.through_m.1: must be"},
        {DISC_ON("'map': {'cell_m': 1, 'rows': ['3.', '.x.']}"), "course.map.rows: row 1 must be"},
        {DISC_ON("'map': {'cell_m': 1, 'rows': ['3.', '4#']}"), "row 1 has 4 columns"},
        {DISC_ON("'map': {'cell_m': 1, 'rows': ['99999999999.']}"), "row 0 must be"},
        {DISC_ON("'terrain': {'range_m': 1, 'samples': ['0000fff', '']}"), "row 0 must be"},
        {DISC_ON(SPRINT ", 'vehicles': 2"), "course.vehicles: must be 1 in a race"},
        {DISC_ON("'starts': [{'at_m': [0, 0]}], 'vehicles': 2"), "each needs a start of its own"},
        {"'course': {'base': 'forest', 'jitter': {'obstacles_m': 5}}", "would overlap"},
        {"'course': ['arena', 'forest']", "course.1: must have the same run_s"},
        {"'course': ['arena', {'size': 3}]", "course.1.size: unknown key"},
        {"'vehicle': {'base': 'disc', 'radius_m': 0.1}, 'course': {'scatter': {'wall_thickness_m': "
         "0.1}}",
         "top_speed_kmh: above 16.2, so small a vehicle would pass through"},
        {"'course': {'vehicles': 1000}", "a checkpoint can hold"},
        {DISC_ON(PEN ", 'starts': [{'at_m': [9, 9]}, {'at_m': [41, 50]}]"),
         "course c: starts.1 (41, 50) puts the vehicle inside the obstacle at (40, 50)"},
        {DISC_ON(SPRINT
                 ", 'discs': [{'at_m': [10, 50], 'radius_m': 1}], 'jitter': {'obstacles_m': 3}"),
         "routes.0.start_m (5, 50) puts the vehicle inside the obstacle at (10, 50), in some runs"},
        {DISC_ON(PEN ", 'routes': [{'start_m': [0, 0], 'waypoints_m': [[90, 90], [50, 50]]}]"),
         "routes.0.waypoints_m.1 (50, 50) cannot be reached from routes.0.start_m (0, 0)"},
        {DISC_ON(PEN ", 'waypoints_m': [[90, 90], [50, 50]]"),
         "waypoints_m.1 (50, 50) cannot be reached"},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        sp_job *job;
        sp_sim *sim;
        sp_error err;
        int status = try_job(cases[i][0], &job, &err);
        assert_int_equal(status < 0 ? status : sp_sim_open(job, job->physics, &sim, &err),
                         SP_EINPUT);
        assert_says(&err, cases[i][1]);
        sp_job_free(job);
    }
}

static void a_gate_must_be_as_wide_as_the_vehicle(void **state)
{
    (void)state;
    for (int gate_m = 2; gate_m <= 4; gate_m += 2) {
        sp_buffer members = {0};
        sp_buffer_printf(&members,
                         DISC_ON("'routes': [{'start_m': [0, 0], 'waypoints_m': [[50, 50]]}], "
                                 "'walls': [{'through_m': [[%d, 40], [60, 40], [60, 60], [40, 60], "
                                 "[40, 40], [45, 40]]}]"),
                         46 + gate_m);
        sp_job *job = job_of(members.data);
        sp_sim *sim;
        sp_error err;
        assert_int_equal(sp_sim_open(job, job->physics, &sim, &err), gate_m < 3 ? SP_EINPUT : 0);
        if (sim != NULL) {
            sim->close(sim);
        }
        sp_job_free(job);
        sp_buffer_free(&members);
    }
}

static void a_race_scores_its_time_or_all_the_time_plus_the_way_left(void **state)
{
    (void)state;
    sp_mileage arrived = drive_once(DISC_ON(SPRINT), RECKLESS);
    assert_int_equal(arrived.ending, SP_ARRIVED);
    assert_true(arrived.has_fitness && arrived.fitness == arrived.time_s);
    assert_between(arrived.time_s, 11.6,
                   11.9); /* 84 m at 30 km/h, and half of 3.3 s to get there. */

    sp_mileage stuck = drive_once(DISC_ON(SPRINT ", " PEN), RECKLESS);
    assert_int_equal(stuck.ending, SP_STUCK);
    assert_between(stuck.fitness, 60 + 56.9, 60 + 57.1);

    sp_mileage late = drive_once(
        DISC_ON("'race': true, 'run_s': 2, 'routes': [{'start_m': [0, 0], 'waypoints_m': [[50, 0], "
                "[50, 30]]}]"),
        RECKLESS);
    assert_int_equal(late.ending, SP_TIME_UP);
    assert_between(late.fitness, 2 + 74.8, 2 + 75.1);
}

static void a_route_that_is_no_race_goes_round_again(void **state)
{
    (void)state;
    seen s = watch(DISC_ON("'routes': [{'start_m': [0, 0], 'waypoints_m': [[40, 0], [40, 40]]}]"),
                   TRAINED, 1);
    assert_int_equal(s.totals.ending, SP_TIME_UP);
    assert_true(s.totals.arrivals >= 6);
    assert_true(s.most.x < 60 && s.most.y < 60 && s.least.x > -20 && s.least.y > -20);
}

static void jitter_differs_between_runs_and_keeps_within_its_bounds(void **state)
{
    (void)state;
    const char *members = DISC_ON(SPRINT ", 'run_s': 1, 'discs': [{'at_m': [50, 20], 'radius_m': "
                                         "1}], 'jitter': {'obstacles_m': 2, 'start_m': 3}");
    float widest_m = 0;
    for (uint64_t seed = 1; seed < 30; seed++) {
        seen s = watch(members, NULL, seed);
        assert_between(s.first_shape.at.x, 48, 52);
        assert_between(s.first_shape.at.y, 18, 22);
        assert_between(s.start.x, 2, 8);
        assert_between(s.start.y, 47, 53);
        widest_m = fmaxf(widest_m, fminf(fabsf(s.first_shape.at.x - 50), fabsf(s.start.y - 50)));
    }
    assert_true(widest_m > 1);
}

static void a_map_becomes_few_boxes_and_keeps_random_runs_in_its_largest_room(void **state)
{
    (void)state;
    const char *members =
        DISC_ON("'map': {'cell_m': 10, 'origin_m': [-50, 100], 'rows': ['12#', '#2.#7.#', "
                "'#2.#7.#', '4#7.#', '4#7.#', '12#']}");
    for (uint64_t seed = 1; seed < 20; seed++) {
        seen s = watch(members, RECKLESS, seed);
        assert_int_equal(s.shape_count, 6);
        assert_true(s.least.x >= -10 && s.most.x <= 60 && s.least.y >= 110 && s.most.y <= 150);
        assert_true(s.totals.arrivals > 0);
    }
}

static void the_forest_has_210_posts_and_they_can_be_knocked_over(void **state)
{
    (void)state;
    for (int mass_kg = 300; mass_kg <= 30000; mass_kg *= 100) {
        char members[256];
        snprintf(members, sizeof members,
                 "'course': {'base': 'forest', 'run_s': 20, 'jitter': {'obstacles_m': 0}, "
                 "'routes': [{'start_m': [-30, 0], 'waypoints_m': [[120, 0]]}], 'posts': "
                 "{'mass_kg': %d}}",
                 mass_kg);
        seen s = watch(members, RECKLESS, 1);
        assert_int_equal(s.post_count, 210);
        assert_true(s.totals.collisions > 0);
        assert_int_equal(s.fallen_posts > 0, mass_kg == 300);
    }
}

/* A ridge across the way, 10 m high with sides of 1 in 5. */
#define RIDGE                                                                                      \
    "'name': 'c', 'size_m': [100, 100], 'terrain': {'range_m': 10, 'samples': ['0000ffff0000', "   \
    "'0000ffff0000']}, " SPRINT

static void a_slope_slows_the_vehicle_under_every_physics(void **state)
{
    (void)state;
    const char *const pairs[][2] = {
        {"'vehicle': 'disc', 'course': {" RIDGE "}", DISC_ON(SPRINT)},
        {"'course': {" RIDGE "}", "'course': {'name': 'c', " SPRINT "}"},
        {"'physics': 'kinematic', 'vehicle': 'jeep', 'course': {" RIDGE "}",
         "'physics': 'kinematic', 'vehicle': 'jeep', 'course': {'name': 'c', " SPRINT "}"},
    };
    double time_s[SP_COUNT(pairs)];
    for (size_t i = 0; i < SP_COUNT(pairs); i++) {
        seen hilly = watch(pairs[i][0], RECKLESS, 1);
        assert_int_equal(hilly.totals.ending, SP_ARRIVED);
        assert_between(hilly.highest_m, 9.9, 10);
        assert_true(hilly.totals.time_s > drive_once(pairs[i][1], RECKLESS).time_s + 1);
        time_s[i] = hilly.totals.time_s;
    }
    assert_within_a_tenth(time_s[2], time_s[1]);
}

static void a_vehicle_rolls_on_a_steep_bank(void **state)
{
    (void)state;
    sp_mileage run = drive_once(
        "'vehicle': 'bus', 'course': {'name': 'c', 'size_m': [100, 100], 'terrain': {'range_m': "
        "90, 'samples': ['ffffffff', '00000000']}, " SPRINT "}",
        RECKLESS);
    assert_int_equal(run.ending, SP_ROLLED);
}

#define HEAD_ON                                                                                    \
    "'course': {'name': 'c', 'vehicles': 2, 'run_s': 12, 'routes': [{'start_m': [0, 0], "          \
    "'waypoints_m': [[90, 0]]}, {'start_m': [60, 0.5], 'waypoints_m': [[-30, 0.5]]}]}"

static void vehicles_in_traffic_are_solid_and_see_each_other(void **state)
{
    (void)state;
    const char *const jobs[] = {"'vehicle': 'disc', " HEAD_ON, QUICK_JEEP ", " HEAD_ON};
    for (size_t i = 0; i < SP_COUNT(jobs); i++) {
        seen crash = watch(jobs[i], RECKLESS, 1);
        assert_true(crash.totals.collisions >= 2);
        assert_between(crash.closest_m, -0.3, 0.3);
        seen pass = watch(jobs[i], TRAINED, 1);
        assert_int_equal(pass.totals.collisions, 0);
        assert_true(pass.totals.progress_m > 100);
    }
}

static void fitness_in_traffic_is_that_of_the_average_vehicle(void **state)
{
    (void)state;
    sp_score alone = score_of("'vehicle': 'disc'", NULL, 400);
    sp_score few = score_of("'vehicle': 'disc', 'course': {'vehicles': 4}", NULL, 100);
    sp_score many = score_of("'vehicle': 'disc', 'course': {'vehicles': 200}", NULL, 2);
    assert_within_a_tenth(few.fitness, alone.fitness);
    assert_within_a_tenth(few.speed_kmh, alone.speed_kmh);
    assert_true(many.collisions_per_km > 1.2 * alone.collisions_per_km);
}

#define DEAD_END                                                                                   \
    "'course': {'name': 'c', 'race': true, 'run_s': 120, 'size_m': [160, 160], 'walls': "          \
    "[{'through_m': [[40, 40], [110, 40], [110, 120], [40, 120]]}], 'routes': [{'start_m': [70, "  \
    "80], 'waypoints_m': [[150, 80]]}], 'jitter': {'start_m': 5}}"

static void the_fuzzy_layer_alone_fails_in_a_dead_end_and_the_hybrid_arrives(void **state)
{
    (void)state;
    assert_between(score_of("'vehicle': 'disc', " DEAD_END, NULL, 30).arrivals_per_run, 0, 0);
    assert_between(
        score_of("'vehicle': 'disc', 'planner': true, " DEAD_END, NULL, 30).arrivals_per_run, 1, 1);
    assert_int_equal(drive_once(QUICK_JEEP ", 'planner': true, " DEAD_END, NULL).ending,
                     SP_ARRIVED);
}

/* One hill, 5 m high, right between start and finish. */
#define KNOLL(planner)                                                                             \
    "'vehicle': 'disc', 'planner': " planner ", 'course': {'name': 'c', 'size_m': [100, 100], "    \
    "'terrain': {'range_m': 5, 'samples': ['00000000000000000000', '00000000000000000000', "       \
    "'00000000ffff00000000', '00000000000000000000', '00000000000000000000']}, " SPRINT "}"

static void the_planner_goes_round_a_hill_unless_slope_is_free(void **state)
{
    (void)state;
    seen round = watch(KNOLL("{'lookahead_m': 12}"), TRAINED, 1);
    seen over = watch(KNOLL("{'lookahead_m': 12, 'slope_weight': 0}"), TRAINED, 1);
    assert_int_equal(round.totals.ending, SP_ARRIVED);
    assert_between(round.highest_m, 0, 1);
    assert_between(over.highest_m, 4.5, 5);
}

static void a_series_takes_a_jobs_courses_in_turn(void **state)
{
    (void)state;
    const char *const alone[] = {"'vehicle': 'disc', 'course': 'arena'",
                                 "'vehicle': 'disc', 'course': 'hills'"};
    sp_job *both = job_of("'vehicle': 'disc', 'course': ['arena', 'hills']");
    sp_mileage *mixed = drive(both, NULL, 8);
    for (size_t course = 0; course < 2; course++) {
        sp_job *job = job_of(alone[course]);
        sp_mileage *own = drive(job, NULL, 8);
        for (size_t run = 0; run < 8; run++) {
            assert_true((1 + run) % 2 != course || sp_mileage_equal(&mixed[run], &own[run]));
        }
        free(own);
        sp_job_free(job);
    }
    free(mixed);
    sp_job_free(both);
}

static void a_chart_misses_no_cell_that_is_near_an_obstacle(void **state)
{
    (void)state;
    const float half_width_m = 4;
    const float open_m = 7;
    sp_job *job = job_of(DISC_ON("'origin_m': [9000, -9000], 'scatter': {'discs': 6, 'walls': 12, "
                                 "'radius_m': [1, 40], 'wall_length_m': [10, 500]}"));
    sp_error err;
    sp_layout layout;
    assert_int_equal(sp_layout_init(&layout, &job->course, &err), 0);
    sp_chart chart;
    sp_chart_init(&chart, &layout, half_width_m, open_m, 3, 300);
    for (int cell = 0; cell < chart.columns * chart.rows; cell++) {
        sp_shape vehicle = sp_disc(sp_chart_middle(&chart, cell), half_width_m - chart.cell_m / 2);
        float spare_m = open_m;
        for (size_t i = 0; i < layout.shape_count; i++) {
            spare_m = fminf(spare_m, sp_gap_between(&layout.shapes[i], &vehicle).width);
        }
        double share = fmax(spare_m, 0) / open_m;
        assert_between(chart.room[cell], share * SP_CHART_OPEN - 0.1, share * SP_CHART_OPEN + 1.1);
    }
    sp_chart_free(&chart);
    sp_layout_free(&layout);
    sp_job_free(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bad_course_is_told_where),
        cmocka_unit_test(a_gate_must_be_as_wide_as_the_vehicle),
        cmocka_unit_test(a_race_scores_its_time_or_all_the_time_plus_the_way_left),
        cmocka_unit_test(a_route_that_is_no_race_goes_round_again),
        cmocka_unit_test(jitter_differs_between_runs_and_keeps_within_its_bounds),
        cmocka_unit_test(a_map_becomes_few_boxes_and_keeps_random_runs_in_its_largest_room),
        cmocka_unit_test(the_forest_has_210_posts_and_they_can_be_knocked_over),
        cmocka_unit_test(a_slope_slows_the_vehicle_under_every_physics),
        cmocka_unit_test(a_vehicle_rolls_on_a_steep_bank),
        cmocka_unit_test(vehicles_in_traffic_are_solid_and_see_each_other),
        cmocka_unit_test(fitness_in_traffic_is_that_of_the_average_vehicle),
        cmocka_unit_test(the_fuzzy_layer_alone_fails_in_a_dead_end_and_the_hybrid_arrives),
        cmocka_unit_test(the_planner_goes_round_a_hill_unless_slope_is_free),
        cmocka_unit_test(a_series_takes_a_jobs_courses_in_turn),
        cmocka_unit_test(a_chart_misses_no_cell_that_is_near_an_obstacle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
