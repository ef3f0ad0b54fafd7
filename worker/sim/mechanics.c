/* mechanics.c: carries commands from the lanes to ODE, and poses back. */
#include "common/inference.h"
#include "common/memory.h"
#include "worker/sim/engine.h"

static void read_pose(sp_engine *engine, sp_car *car, const sp_rig *rig)
{
    sp_pack *pack = car->pack;
    int lane = car->lane;
    sp_frame frame = sp_frame_of(rig->hulls[0].body);
    pack->last_x[lane] = pack->now.x[lane];
    pack->last_y[lane] = pack->now.y[lane];
    pack->now.x[lane] = (float)frame.at.x;
    pack->now.y[lane] = (float)frame.at.y;
    if (fabs(frame.forward.z) < 0.999) { /* Stood on end, it keeps its heading. */
        sp_vector heading = sp_vector_unit((sp_vector){frame.forward.x, frame.forward.y, 0});
        pack->now.heading_x[lane] = (float)heading.x;
        pack->now.heading_y[lane] = (float)heading.y;
    }
    pack->now.speed_mps[lane] = (float)sp_rig_speed_mps(rig);
    pack->now.curvature[lane] = (float)sp_curvature_of_steer(rig->vehicle, &rig->build, rig->steer);
    if (engine->cars_per_seat == 1 && frame.up.z < sp_cos(engine->course->roll_rad)) {
        car->seat->totals.ending = SP_ROLLED;
    }
}

static sp_controls controls_of(const sp_model *model, const sp_car *car, const sp_rig *rig)
{
    sp_command command = sp_model_command(model, car->pack, car->lane);
    if (!model->works_controls) {
        return sp_rig_controls_for(rig, command.speed * model->top_speed_mps,
                                   sp_rig_ease(rig, command.turn * SP_CURVATURE_PER_TURN));
    }
    /* A governor keeps the motor from driving it past the course's top speed. */
    double governed = sp_rig_controls_for(rig, model->top_speed_mps, 0).throttle;
    return (sp_controls){SP_MIN(command.throttle, governed), command.brake,
                         sp_clamp(command.steer, -1, 1)};
}

bool sp_mechanics_move(sp_engine *engine)
{
    sp_world *world = engine->world;
    for (int i = 0; i < world->rig_count; i++) {
        world->rigs[i].controls = controls_of(&engine->model, &engine->cars[i], &world->rigs[i]);
    }
    if (!sp_world_step(world)) {
        engine->seats->totals.ending = SP_FAILED;
        sp_fail(&engine->seats->failure, SP_ESIMULATION, "vehicle: " SP_UNSTABLE);
        return false;
    }
    for (int i = 0; i < world->rig_count; i++) {
        read_pose(engine, &engine->cars[i], &world->rigs[i]);
        sp_car_look_around(engine, &engine->cars[i]);
    }
    return true;
}

void sp_mechanics_add_to_crowd(sp_engine *engine)
{
    const sp_world *world = engine->world;
    for (int i = 0; i < world->rig_count; i++) {
        for (int trailer = 1; trailer < engine->job->vehicle.chassis_count; trailer++) {
            sp_crowd_add(&engine->crowd, sp_hull_footprint(&world->rigs[i].hulls[trailer]), i);
        }
    }
    for (uint32_t post = 0; post < world->post_count; post++) {
        if (sp_world_has_moved(world, post)) {
            sp_crowd_add(&engine->crowd, sp_post_footprint(world, post), -1);
        }
    }
}

void sp_mechanics_mind_trailers(sp_engine *engine)
{
    for (int i = 0; i < engine->world->rig_count; i++) {
        const sp_car *car = &engine->cars[i];
        for (int trailer = 1; trailer < engine->job->vehicle.chassis_count; trailer++) {
            sp_shape body = sp_hull_footprint(&engine->world->rigs[i].hulls[trailer]);
            float gap_m = sp_pack_nearest_gap(car->pack, car->lane, &body);
            car->pack->nearest_gap[car->lane] = SP_MIN(car->pack->nearest_gap[car->lane], gap_m);
        }
    }
}
