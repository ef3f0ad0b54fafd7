/* engine.c: opens and closes the built-in simulation. */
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
    free(engine->cars);
    free(engine->seats);
    sp_index_free(&engine->index);
    sp_layout_free(&engine->layout);
    free(engine);
}

static void make_seats(sp_engine *engine, int seat_count, int cars_per_seat)
{
    int car_count = seat_count * cars_per_seat;
    engine->cars_per_seat = cars_per_seat;
    engine->seat_count = seat_count;
    engine->pack_count = (car_count + SP_LANES - 1) / SP_LANES;
    engine->seats = sp_alloc((size_t)seat_count, sizeof *engine->seats);
    engine->cars = sp_alloc((size_t)car_count, sizeof *engine->cars);
    engine->packs = sp_packs_new((size_t)engine->pack_count);
    for (int i = 0; i < car_count; i++) {
        sp_seat *seat = &engine->seats[i / cars_per_seat];
        seat->first_car = i - i % cars_per_seat;
        engine->cars[i] =
            (sp_car){.pack = &engine->packs[i / SP_LANES], .lane = i % SP_LANES, .seat = seat};
    }
}

/* How far from a vehicle's middle a shape can matter. Between two boxes the gap can seem narrower
 * than it is, but never by more than a factor of the root of 2. */
static float range_of(const sp_engine *engine)
{
    const sp_shape *outline = &engine->model.outline;
    float gap_m = (float)SP_MAX(engine->course->sight_m, engine->course->clearance_m);
    return (gap_m + sp_shape_reach(outline)) * (sp_shape_is_disc(outline) ? 1 : 1.42F);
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
    } else if (physics == SP_PHYSICS_KINEMATIC) {
        return sp_twin_measure(vehicle, engine->model.top_speed_mps, &engine->model.motion, err);
    } else {
        engine->world = sp_world_new(vehicle, 1, &engine->index);
    }
    return 0;
}

int sp_engine_open(const sp_job *job, const sp_course *course, sp_physics physics,
                   sp_engine **opened, sp_error *err)
{
    const sp_kernel *kernel;
    *opened = NULL;
    if (sp_kernel_choose(&kernel, err) < 0) {
        return err->code;
    }
    sp_engine *engine = sp_alloc(1, sizeof *engine);
    engine->sim = (sp_sim){.drive = sp_engine_drive, .close = close_engine};
    engine->job = job;
    engine->course = course;
    engine->identity = sp_checkpoint_identity(job, physics);
    engine->kernel = kernel;
    sp_model_init(&engine->model, job, engine->course);
    sp_layout_init(&engine->layout, engine->course);
    sp_index_init(&engine->index, &engine->layout, range_of(engine));
    engine->model.half_cell_m = engine->index.cell_m / 2;
    if (ready_vehicle(engine, physics, err) < 0) {
        close_engine(&engine->sim);
        return err->code;
    }
    make_seats(engine, engine->world != NULL ? 1 : SP_LANES, 1);
    *opened = engine;
    return 0;
}

int sp_sim_open(const sp_job *job, sp_physics physics, sp_sim **sim, sp_error *err)
{
    sp_engine *engine;
    int status = sp_engine_open(job, &job->course, physics, &engine, err);
    *sim = (sp_sim *)engine;
    return status;
}
