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
        sp_pack_add_shape(pack, lane, &filled, &engine->layout.shapes[cell.shapes[i]]);
    }
    sp_pack_set_filled(pack, lane, filled);
    pack->cell_x[lane] = cell.middle.x;
    pack->cell_y[lane] = cell.middle.y;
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

static void step_kinematic(sp_engine *engine, sp_pack *pack, sp_car *cars)
{
    for (sp_lanes moved = engine->kernel->move(&engine->model, pack); moved != 0;) {
        sp_car_look_around(engine, &cars[sp_take_lane(&moved)]);
    }
    for (sp_lanes touching = engine->kernel->sense(&engine->model, pack); touching != 0;) {
        bump(&engine->model, pack, sp_take_lane(&touching));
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
        step_kinematic(engine, engine->packs, engine->cars);
        return;
    }
    sp_mechanics_move(engine);
    for (int i = 0; i < engine->pack_count; i++) {
        engine->kernel->sense(&engine->model, &engine->packs[i]);
    }
}
