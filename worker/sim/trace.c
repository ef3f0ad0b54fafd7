/* trace.c: tells a tracer what the engine holds after each step. */
#include "worker/sim/trace.h"

#include <stdlib.h>

#include "common/memory.h"
#include "worker/sim/engine.h"

typedef struct tracing {
    const sp_tracer *tracer;
    sp_trace_vehicle *vehicles;
    bool *has_collided; /* In each vehicle's present encounter. */
    sp_trace_post *posts;
    uint32_t steps;
} tracing;

static void tell_scene(const sp_engine *engine, const sp_tracer *tracer)
{
    const sp_layout *layout = &engine->layout;
    sp_shape *shapes = sp_alloc(layout->shape_count, sizeof *shapes);
    for (uint32_t i = 0; i < layout->shape_count; i++) {
        shapes[i] = sp_layout_shape(layout, engine->seats[0].jitter, i);
    }
    sp_trace_scene scene = {
        .course = engine->course,
        .area = layout->area,
        .shapes = shapes,
        .shape_count = layout->shape_count,
        .post_count = layout->post_count,
        .terrain = layout->terrain,
        .vehicle_count = engine->cars_per_seat,
    };
    tracer->scene(tracer->context, &scene);
    free(shapes);
}

static size_t describe_posts(const sp_world *world, sp_trace_post *posts)
{
    size_t count = 0;
    for (uint32_t i = 0; world != NULL && i < world->post_count; i++) {
        if (sp_world_has_moved(world, i)) {
            posts[count++] = (sp_trace_post){i, sp_post_footprint(world, i)};
        }
    }
    return count;
}

static void describe_bodies(const sp_engine *engine, int number, sp_trace_vehicle *vehicle)
{
    const sp_car *car = &engine->cars[number];
    sp_shape body = sp_pack_body(car->pack, car->lane, engine->model.outline);
    vehicle->bodies[0] = body;
    vehicle->body_count = 1;
    vehicle->heading_rad = sp_atan2(body.axis.y, body.axis.x);
    vehicle->ground_m = sp_terrain_at(&engine->layout.terrain, body.at).z_m;
    vehicle->speed_mps = car->pack->now.speed_mps[car->lane];
    vehicle->curvature = car->pack->now.curvature[car->lane];
    if (engine->world == NULL) {
        return;
    }
    const sp_rig *rig = &engine->world->rigs[number];
    sp_vector up = sp_frame_of(rig->hulls[0].body).up;
    vehicle->tilt_rad = sp_atan2(sqrt(up.x * up.x + up.y * up.y), up.z);
    for (; vehicle->body_count < rig->vehicle->chassis_count; vehicle->body_count++) {
        vehicle->bodies[vehicle->body_count] = sp_hull_footprint(&rig->hulls[vehicle->body_count]);
    }
}

static void describe_senses(const sp_model *model, const sp_car *car, sp_trace_vehicle *vehicle)
{
    const sp_pack *pack = car->pack;
    int lane = car->lane;
    sp_senses *senses = &vehicle->senses;
    for (int sense = 0; sense < SP_SENSES; sense++) {
        senses->values[sense] = pack->senses[sense][lane];
    }
    sp_point seen = {pack->now.obstacle_ahead[lane], pack->now.obstacle_left[lane]};
    senses->values[SP_TARGET_ANGLE] *= pack->target_left[lane] < 0 ? -1 : 1;
    senses->values[SP_OBSTACLE_ANGLE] *= seen.y < 0 ? -1 : 1;
    senses->has_obstacle = pack->now.obstacle_gap[lane] <= model->sight_m;

    const sp_shape *body = &vehicle->bodies[0];
    sp_point left = {-body->axis.y, body->axis.x};
    vehicle->obstacle = sp_along(sp_along(body->at, body->axis, seen.x), left, seen.y);
    vehicle->waypoint = car->journey.goal;
    vehicle->target = (sp_point){pack->now.aim_x[lane], pack->now.aim_y[lane]};
    vehicle->command = sp_model_command(model, pack, lane);
}

/* The engine senses a disc by its middle; a viewer wants the point on its rim. */
static void move_to_rim(const sp_car *car, sp_trace_vehicle *vehicle)
{
    for (int i = 0; i < (int)car->pack->disc_count[car->lane]; i++) {
        sp_shape disc = sp_pack_shape(car->pack, car->lane, i);
        float apart_m = sp_distance(vehicle->bodies[0].at, disc.at);
        if (sp_distance(vehicle->obstacle, disc.at) < 0.01F + 1e-4F * apart_m && apart_m > 0) {
            vehicle->obstacle =
                sp_along(disc.at, sp_minus(vehicle->bodies[0].at, disc.at), disc.radius / apart_m);
            return;
        }
    }
}

static void tell_step(sp_engine *engine, void *context)
{
    tracing *t = context;
    if (t->steps == 0) {
        tell_scene(engine, t->tracer);
    }
    for (int i = 0; i < engine->cars_per_seat; i++) {
        const sp_car *car = &engine->cars[i];
        sp_trace_vehicle *vehicle = &t->vehicles[i];
        describe_bodies(engine, i, vehicle);
        describe_senses(&engine->model, car, vehicle);
        move_to_rim(car, vehicle);

        float deepest_m = car->pack->now.deepest_m[car->lane];
        bool has_collided = deepest_m > sp_touch_depth_m(&engine->model);
        vehicle->in_encounter = deepest_m > 0;
        vehicle->collisions += has_collided && !t->has_collided[i];
        vehicle->arrivals = car->journey.goals_reached;
        t->has_collided[i] = has_collided;
    }
    sp_trace_step step = {(double)t->steps++ / SP_STEPS_PER_S, t->vehicles, t->posts,
                          describe_posts(engine->world, t->posts)};
    t->tracer->step(t->tracer->context, &step);
}

int sp_sim_trace(const sp_job *job, sp_physics physics, const sp_chromosome *rules, uint64_t seed,
                 const sp_tracer *tracer, sp_mileage *totals, sp_error *err)
{
    sp_engine *engine;
    if (sp_engine_open(job, &job->courses[sp_job_course_of(job, seed)], physics, &engine, err) <
        0) {
        return err->code;
    }
    size_t count = (size_t)engine->cars_per_seat;
    tracing t = {tracer, sp_alloc(count, sizeof *t.vehicles), sp_alloc(count, sizeof(bool)),
                 sp_alloc(engine->layout.post_count, sizeof *t.posts), 0};
    engine->observe = tell_step;
    engine->observer = &t;
    int status = sp_sim_drive_series(&engine->sim, rules, seed, 1, totals, err);
    engine->sim.close(&engine->sim);
    free(t.posts);
    free(t.has_collided);
    free(t.vehicles);
    return status;
}
