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

/* Puts a kinematic vehicle back on the surface, less the speed that pointed into it. */
static void bump(const sp_model *model, sp_pack *pack, int lane)
{
    sp_shape body = sp_pack_body(pack, lane, model->outline);
    sp_gap gap = sp_pack_nearest(pack, lane, &body);
    float into = SP_MAX(-sp_dot(gap.away, body.axis), 0);
    float kept = sqrtf(SP_MAX(1 - into * into, 0));
    body.at = sp_along(body.at, gap.away, -SP_MIN(gap.width, 0));
    if (sp_pack_nearest(pack, lane, &body).width < -WEDGED_M) {
        body.at = (sp_point){pack->last_x[lane], pack->last_y[lane]};
        kept = 0;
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

void sp_engine_step(sp_engine *engine)
{
    for (int i = 0; i < engine->pack_count; i++) {
        engine->kernel->steer(&engine->model, &engine->packs[i]);
    }
    if (engine->world == NULL) {
        step_kinematic(engine, engine->packs, engine->cars);
        return;
    }
    sp_mechanics_move(engine);
    for (int i = 0; i < engine->pack_count; i++) {
        engine->kernel->sense(&engine->model, &engine->packs[i]);
    }
}
