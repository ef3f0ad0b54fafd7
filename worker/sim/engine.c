/* engine.c: opens and closes the simulation of one course. */
#include "worker/sim/engine.h"

#include <stdlib.h>

#include "common/memory.h"
#include "worker/sim/ode/twin.h"

static void close_engine(sp_sim *sim)
{
    sp_engine *engine = (sp_engine *)sim;
    sp_world_free(engine->world);
    sp_buffer_free(&engine->checkpoint);
    sp_packs_free(engine->packs, (size_t)engine->pack_count);
    for (int i = 0; i < engine->seat_count * engine->cars_per_seat; i++) {
        free(engine->cars[i].path.cells);
    }
    sp_planner_free(engine->planner);
    free(engine->cars);
    free(engine->seats);
    sp_crowd_free(&engine->crowd);
    sp_chart_free(&engine->chart);
    sp_index_free(&engine->index);
    sp_layout_free(&engine->layout);
    free(engine);
}

static void make_seats(sp_engine *engine)
{
    int cars_per_seat = engine->course->vehicles;
    engine->cars_per_seat = cars_per_seat;
    engine->seat_count = engine->world != NULL ? 1 : SP_MAX(SP_LANES / cars_per_seat, 1);
    int car_count = engine->seat_count * cars_per_seat;
    engine->pack_count = (car_count + SP_LANES - 1) / SP_LANES;
    engine->seats = sp_alloc((size_t)engine->seat_count, sizeof *engine->seats);
    engine->cars = sp_alloc((size_t)car_count, sizeof *engine->cars);
    engine->packs = sp_packs_new((size_t)engine->pack_count);
    for (int i = 0; i < car_count; i++) {
        sp_seat *seat = &engine->seats[i / cars_per_seat];
        seat->first_car = i - i % cars_per_seat;
        engine->cars[i] =
            (sp_car){.pack = &engine->packs[i / SP_LANES], .lane = i % SP_LANES, .seat = seat};
    }
}

/* Sets how far from a vehicle's middle a shape can matter. */
static void set_ranges(sp_engine *engine)
{
    const sp_model *model = &engine->model;
    const double *post_m = engine->course->posts.size_m;
    float post_reach_m = (float)(post_m[0] + post_m[1] + post_m[2]) / 2;
    float spare_m = (float)SP_MAX(engine->course->clearance_m, model->margin_m);
    float range_m = SP_MAX(model->sight_m + sp_shape_reach(&model->outline),
                           SP_MAX(model->room_m, post_reach_m) + spare_m);
    /* Between two boxes the gap can seem narrower than it is, by up to the root of 2. */
    float box_range_m = sp_shape_is_disc(&model->outline) ? range_m : 1.42F * range_m;
    sp_index_init(&engine->index, &engine->layout, range_m, box_range_m);
    engine->model.half_cell_m = engine->index.cell_m / 2;
    engine->crowd.range_m = box_range_m + SP_MAX(model->room_m, post_reach_m) + 0.05F;
}

static int ready_course(sp_engine *engine, sp_error *err)
{
    if (sp_layout_init(&engine->layout, engine->course, err) == 0) {
        set_ranges(engine);
        if (sp_survey(engine, err) == 0) {
            return 0;
        }
    }
    return sp_fail_at(err, "course %s", engine->course->name);
}

/* Contact is looked for between steps, so a step must not carry the vehicle's middle past an
 * obstacle's. */
static int check_stride(const sp_engine *engine, sp_error *err)
{
    const sp_shape *outline = &engine->model.outline;
    float thinnest_m = INFINITY;
    for (size_t i = 0; i < engine->layout.shape_count; i++) {
        thinnest_m = fminf(thinnest_m, sp_shape_narrowness(&engine->layout.shapes[i]));
    }
    double fastest_kmh =
        (outline->half_length + outline->radius + thinnest_m) * SP_STEPS_PER_S * 3.6;
    if (engine->course->top_speed_kmh > fastest_kmh) {
        return sp_fail(
            err, SP_EINPUT,
            "course %s: top_speed_kmh: above %.3g, so small a vehicle would pass through "
            "the thinnest obstacle between two steps",
            engine->course->name, fastest_kmh);
    }
    return 0;
}

static int ready_vehicle(sp_engine *engine, sp_physics physics, sp_error *err)
{
    const sp_vehicle *vehicle = &engine->job->vehicle;
    if (physics == SP_PHYSICS_EXTERNAL || (physics == SP_PHYSICS_ODE && vehicle->is_kinematic)) {
        return sp_fail(err, SP_EINPUT, "the built-in simulation has no %s physics for this vehicle",
                       sp_physics_names[physics]);
    }
    if (vehicle->is_kinematic) {
        engine->model.motion = sp_motion_of_limits(&vehicle->limits);
        return check_stride(engine, err);
    }
    /* ODE has no use for the twin, but the test drive shows up a vehicle that cannot drive. */
    if (sp_twin_measure(vehicle, engine->model.top_speed_mps, &engine->model.motion, err) < 0) {
        return sp_fail_at(err, "vehicle");
    }
    if (physics == SP_PHYSICS_ODE) {
        size_t most = sp_checkpoint_max_vehicles(vehicle, engine->layout.post_count);
        if ((size_t)engine->course->vehicles > most) {
            return sp_fail(err, SP_EINPUT,
                           "course %s: vehicles: a checkpoint can hold %zu of this kind under ODE",
                           engine->course->name, most);
        }
        engine->world = sp_world_new(vehicle, engine->course->vehicles, &engine->index);
    }
    return 0;
}

int sp_engine_open(const sp_job *job, const sp_course *course, sp_physics physics,
                   sp_engine **opened, sp_error *err)
{
    sp_engine *engine = sp_alloc(1, sizeof *engine);
    engine->sim = (sp_sim){.drive = sp_engine_drive, .close = close_engine};
    engine->job = job;
    engine->course = course;
    engine->identity = sp_checkpoint_identity(job, physics);
    sp_model_init(&engine->model, job, course);
    if (sp_kernel_choose(&engine->kernel, err) < 0 || ready_course(engine, err) < 0 ||
        ready_vehicle(engine, physics, err) < 0) {
        close_engine(&engine->sim);
        *opened = NULL;
        return err->code;
    }
    if (job->planner.is_on) {
        float half_width_m = sp_shape_narrowness(&engine->model.outline);
        engine->planner = sp_planner_new(&job->planner, &engine->layout, half_width_m);
    }
    make_seats(engine);
    *opened = engine;
    return 0;
}
