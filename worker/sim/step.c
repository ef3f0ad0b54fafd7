/* step.c: one control step: steering, physics and sensing. */
#include "common/memory.h"
#include "worker/sim/engine.h"

#define WEDGED_M 0.01F /* An overlap that is more than rounding. */

void sp_car_look_around(sp_engine *engine, sp_car *car)
{
    sp_pack *pack = car->pack;
    int lane = car->lane;
    sp_cell cell = sp_index_cell(&engine->index, sp_pack_position(pack, lane));
    sp_filled filled = {0};
    for (uint32_t i = 0; i < cell.count; i++) {
        uint32_t number = cell.shapes[i];
        if (engine->world == NULL || !sp_world_has_moved(engine->world, number)) {
            sp_shape shape = sp_layout_shape(&engine->layout, car->seat->jitter, number);
            sp_pack_add_shape(pack, lane, &filled, &shape);
        }
    }
    car->fixed = filled;
    sp_pack_set_filled(pack, lane, filled);
    pack->cell_x[lane] = cell.middle.x;
    pack->cell_y[lane] = cell.middle.y;
}

/* Adds what moves to the slots of a run's cars: each other, and under ODE trailers and posts. */
static void watch_traffic(sp_engine *engine, const sp_seat *seat)
{
    sp_crowd *crowd = &engine->crowd;
    const sp_car *cars = &engine->cars[seat->first_car];
    sp_crowd_clear(crowd, crowd->range_m);
    for (int i = 0; i < engine->cars_per_seat; i++) {
        sp_crowd_add(crowd, sp_pack_body(cars[i].pack, cars[i].lane, engine->model.outline), i);
    }
    if (engine->world != NULL) {
        sp_mechanics_add_to_crowd(engine);
    }
    for (int i = 0; i < engine->cars_per_seat; i++) {
        sp_filled filled = cars[i].fixed;
        uint32_t count = sp_crowd_find(crowd, crowd->members[i].shape.at);
        for (uint32_t found = 0; found < count; found++) {
            const sp_member *other = &crowd->members[crowd->found[found]];
            if (other->owner != i) {
                sp_pack_add_shape(cars[i].pack, cars[i].lane, &filled, &other->shape);
            }
        }
        sp_pack_set_filled(cars[i].pack, cars[i].lane, filled);
    }
}

static void stop_short(sp_pack *pack, int lane)
{
    pack->now.x[lane] = pack->last_x[lane];
    pack->now.y[lane] = pack->last_y[lane];
    pack->now.heading_x[lane] = pack->last_heading_x[lane];
    pack->now.heading_y[lane] = pack->last_heading_y[lane];
    pack->now.speed_mps[lane] = 0;
}

/* Puts a kinematic vehicle back on the surface, less the speed that pointed into it and what
 * friction takes of the rest. One that cannot slide on, or is wedged, stays where it was. */
static void bump(const sp_model *model, sp_pack *pack, int lane)
{
    sp_shape body = sp_pack_body(pack, lane, model->outline);
    sp_shape shape = sp_pack_shape(pack, lane, (int)pack->nearest_slot[lane]);
    sp_gap gap = sp_gap_between(&body, &shape);
    float into = -sp_dot(gap.away, body.axis);
    float kept =
        into > 0 ? fabsf(sp_cross(gap.away, body.axis)) - model->motion.contact_friction * into : 1;
    body.at = sp_along(body.at, gap.away, -gap.width);
    if (kept <= 0 || (pack->second_gap[lane] <= fabsf(gap.width) &&
                      sp_pack_nearest_gap(pack, lane, &body) < -WEDGED_M)) {
        stop_short(pack, lane);
        return;
    }
    pack->now.x[lane] = body.at.x;
    pack->now.y[lane] = body.at.y;
    pack->now.speed_mps[lane] *= kept;
}

static void feel_slopes(const sp_heights *terrain, sp_pack *pack)
{
    for (sp_lanes lanes = pack->driving; lanes != 0;) {
        int lane = sp_take_lane(&lanes);
        sp_point heading = {pack->now.heading_x[lane], pack->now.heading_y[lane]};
        float rise = sp_dot(sp_terrain_at(terrain, sp_pack_position(pack, lane)).gradient, heading);
        pack->climb_mps2[lane] = (float)SP_GRAVITY_MPS2 * rise / sqrtf(1 + rise * rise);
    }
}

static void move_kinematic(sp_engine *engine)
{
    for (int i = 0; i < engine->pack_count; i++) {
        sp_pack *pack = &engine->packs[i];
        if (engine->layout.terrain.z_m != NULL) {
            feel_slopes(&engine->layout.terrain, pack);
        }
        for (sp_lanes moved = engine->kernel->move(&engine->model, pack); moved != 0;) {
            sp_car_look_around(engine, &engine->cars[i * SP_LANES + sp_take_lane(&moved)]);
        }
    }
}

static void sense(sp_engine *engine)
{
    bool has_movers = engine->cars_per_seat > 1 || engine->world != NULL;
    for (int i = 0; has_movers && i < engine->seat_count; i++) {
        if (engine->seats[i].run != NULL) {
            watch_traffic(engine, &engine->seats[i]);
        }
    }
    for (sp_pack *pack = engine->packs; pack < engine->packs + engine->pack_count; pack++) {
        sp_lanes touching = engine->kernel->sense(&engine->model, pack);
        while (touching != 0 && engine->world == NULL) {
            bump(&engine->model, pack, sp_take_lane(&touching));
        }
    }
}

void sp_engine_steer(sp_engine *engine)
{
    for (int i = 0; i < engine->pack_count; i++) {
        engine->kernel->steer(&engine->model, &engine->packs[i]);
    }
    if (engine->observe != NULL) {
        engine->observe(engine, engine->observer);
    }
}

void sp_engine_step(sp_engine *engine)
{
    sp_engine_steer(engine);
    if (engine->world == NULL) {
        move_kinematic(engine);
        sense(engine);
    } else if (sp_mechanics_move(engine)) {
        sense(engine);
        sp_mechanics_mind_trailers(engine);
    }
}
