/* test_sensing.c: holds each step of traced runs to brute force and to the reference inference. */
#include "tests/unit/sim/scenarios.h"
#include "worker/sim/trace.h"

typedef struct audit {
    const sp_job *job;
    const sp_chromosome *rules;
    sp_trace_scene scene;
    sp_shape *shapes;
    size_t steps, sightings;
    uint32_t collisions, arrivals;
} audit;

static void on_scene(void *context, const sp_trace_scene *scene)
{
    audit *a = context;
    a->scene = *scene;
    a->shapes = sp_alloc(scene->shape_count, sizeof *a->shapes);
    memcpy(a->shapes, scene->shapes, scene->shape_count * sizeof *a->shapes);
}

/* Of the shape's box, as seen from the body. */
static double angle_to_nearest_point(const sp_shape *body, const sp_shape *shape)
{
    sp_point from = sp_minus(body->at, shape->at);
    sp_point across = {-shape->axis.y, shape->axis.x};
    double along_m = sp_clamp(sp_dot(from, shape->axis), -shape->half_length, shape->half_length);
    double across_m = sp_clamp(sp_dot(from, across), -shape->half_width, shape->half_width);
    sp_point nearest =
        sp_along(sp_along(shape->at, shape->axis, (float)along_m), across, (float)across_m);
    sp_point offset = sp_minus(nearest, body->at);
    return atan2f(sp_cross(body->axis, offset), sp_dot(body->axis, offset));
}

/* The narrowest gaps ahead, with and without the shapes that rounding could put on either side. */
typedef struct brute_force {
    double narrowest_m, surely_ahead_m;
    bool has_match; /* Some shape is where the engine sensed one. */
    bool touches;
} brute_force;

static void look_at(brute_force *found, const sp_trace_vehicle *vehicle, const sp_shape *shape)
{
    const double *sensed = vehicle->senses.values;
    double gap_m = sp_gap_between(&vehicle->bodies[0], shape).width;
    double angle_rad = angle_to_nearest_point(&vehicle->bodies[0], shape);
    found->touches = found->touches || gap_m < 0.3; /* A step's length. */
    if (fabs(angle_rad) < SP_PI / 2 + 1e-3) {
        found->narrowest_m = fmin(found->narrowest_m, gap_m);
        found->has_match = found->has_match || (fabs(gap_m - sensed[SP_OBSTACLE_DISTANCE]) < 1e-3 &&
                                                fabs(angle_rad - sensed[SP_OBSTACLE_ANGLE]) < 1e-3);
    }
    if (fabs(angle_rad) < SP_PI / 2 - 1e-3) {
        found->surely_ahead_m = fmin(found->surely_ahead_m, gap_m);
    }
}

static void audit_obstacle(audit *a, const sp_trace_step *step, const sp_trace_vehicle *vehicle)
{
    brute_force found = {INFINITY, INFINITY, false, false};
    for (size_t i = 0; i < a->scene.shape_count; i++) {
        look_at(&found, vehicle, &a->shapes[i]);
    }
    for (const sp_trace_vehicle *other = step->vehicles;
         other < step->vehicles + a->scene.vehicle_count; other++) {
        for (int i = 0; i < other->body_count && other != vehicle; i++) {
            look_at(&found, vehicle, &other->bodies[i]);
            bool may_have_bumped = other->in_encounter && a->job->physics == SP_PHYSICS_KINEMATIC;
            found.touches =
                found.touches ||
                (may_have_bumped && sp_distance(other->bodies[i].at, vehicle->bodies[0].at) < 40);
        }
    }
    if (found.touches) {
        return; /* It, or one in sight, may have been put back on a surface since it sensed. */
    }
    if (vehicle->senses.has_obstacle) {
        a->sightings++;
        assert_between(vehicle->senses.values[SP_OBSTACLE_DISTANCE], found.narrowest_m - 1e-3,
                       found.surely_ahead_m + 1e-3);
        assert_true(found.has_match);
    } else {
        assert_between(found.surely_ahead_m, a->scene.course->sight_m - 1e-3, INFINITY);
    }
}

static void audit_command(const audit *a, const sp_trace_vehicle *vehicle)
{
    sp_shape target = sp_disc(vehicle->target, 0);
    double off_rad = angle_to_nearest_point(&vehicle->bodies[0], &target) -
                     vehicle->senses.values[SP_TARGET_ANGLE];
    assert_between(sin(off_rad / 2), -1e-4, 1e-4);
    sp_command wanted = sp_infer(&a->job->controller, a->rules, &vehicle->senses);
    assert_between(vehicle->command.turn - wanted.turn, -1e-5, 1e-5);
    assert_between(vehicle->command.speed - wanted.speed, -1e-5, 1e-5);
    assert_between(vehicle->command.steer - wanted.steer, -1e-5, 1e-5);
    assert_between(vehicle->command.throttle - wanted.throttle, -1e-5, 1e-5);
    assert_between(vehicle->command.brake - wanted.brake, -1e-5, 1e-5);
    if (a->job->controller.inputs[SP_OBSTACLE_TIME].defined) {
        const double *sensed = vehicle->senses.values;
        double time_s = sp_obstacle_time_s(sensed[SP_OBSTACLE_DISTANCE], sensed[SP_SPEED]);
        assert_between(sensed[SP_OBSTACLE_TIME], 0.9999 * time_s, 1.0001 * time_s);
    }
}

static void on_step(void *context, const sp_trace_step *step)
{
    audit *a = context;
    for (size_t i = 0; i < step->post_count; i++) {
        a->shapes[step->posts[i].shape] = step->posts[i].footprint;
    }
    a->collisions = a->arrivals = 0;
    for (int i = 0; i < a->scene.vehicle_count; i++) {
        audit_command(a, &step->vehicles[i]);
        if (a->steps > 0) { /* A vehicle senses at the end of each step. */
            audit_obstacle(a, step, &step->vehicles[i]);
        }
        a->collisions += step->vehicles[i].collisions;
        a->arrivals += step->vehicles[i].arrivals;
    }
    a->steps++;
}

static size_t audit_run(const sp_job *job, uint64_t seed)
{
    sp_chromosome rules = seed == 1 ? job->start : random_rules(&job->controller, seed);
    audit a = {.job = job, .rules = &rules};
    sp_mileage traced;
    sp_mileage plain;
    sp_error err;
    must(sp_sim_trace(job, job->physics, &rules, seed, &(sp_tracer){&a, on_scene, on_step}, &traced,
                      &err),
         &err);
    sp_sim *sim = sim_of(job);
    must(sp_sim_drive_series(sim, &rules, seed, 1, &plain, &err), &err);
    sim->close(sim);

    assert_true(sp_mileage_equal(&traced, &plain));
    assert_int_equal((a.steps - 1) * (size_t)a.scene.vehicle_count, traced.steps);
    assert_int_equal(a.collisions, traced.collisions);
    assert_int_equal(a.arrivals, traced.arrivals);
    free(a.shapes);
    return a.sightings;
}

static void every_step_senses_as_brute_force_does_and_steers_as_the_reference_does(void **state)
{
    (void)state;
    for (size_t s = 0; s < SP_COUNT(scenarios); s++) {
        sp_job *job = job_of(scenarios[s]);
        size_t sightings = 0;
        for (uint64_t seed = 1; seed <= (job->physics == SP_PHYSICS_ODE ? 2 : 8); seed++) {
            sightings += audit_run(job, seed);
        }
        assert_true(sightings > 100);
        sp_job_free(job);
    }
}

static void our_trigonometry_agrees_with_libm(void **state)
{
    (void)state;
    for (int i = -2000; i <= 2000; i++) {
        double angle = i * 0.0051;
        assert_between(sp_sin(angle) - sin(angle), -1e-12, 1e-12);
        assert_between(sp_cos(angle) - cos(angle), -1e-12, 1e-12);
        assert_between(sp_atan2(3 * sin(angle), 3 * cos(angle)) - atan2(sin(angle), cos(angle)),
                       -1e-12, 1e-12);
    }
}

static void gaps_between_shapes_are_what_a_ruler_shows(void **state)
{
    (void)state;
    const float root_half = sqrtf(0.5F);
    const sp_shape car = {{0, 0}, {1, 0}, 2, 1, 0};
    const struct {
        sp_shape other;
        sp_gap gap;
    } cases[] = {
        {sp_disc((sp_point){5, 5}, 1), {4, {-0.6F, -0.8F}}},
        {sp_disc((sp_point){0, -1.5F}, 1), {-0.5F, {0, 1}}},
        {{{6, 0}, {0, 1}, 50, 1, 0}, {3, {-1, 0}}},
        {{{3, 2}, {root_half, -root_half}, 50, 0, 0}, {2 * root_half, {-root_half, -root_half}}},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        sp_gap gap = sp_gap_between(&car, &cases[i].other);
        assert_between(gap.width - cases[i].gap.width, -1e-5, 1e-5);
        assert_between(sp_distance(gap.away, cases[i].gap.away), 0, 1e-5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_step_senses_as_brute_force_does_and_steers_as_the_reference_does),
        cmocka_unit_test(our_trigonometry_agrees_with_libm),
        cmocka_unit_test(gaps_between_shapes_are_what_a_ruler_shows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
