/* world.c: makes, steps, saves and restores a world of ODE. */
#include "worker/sim/ode/world.h"

#include <stdlib.h>

#include "common/memory.h"

#define MAX_PUSH_OUT_MPS 2

/* The solver remarks on steps that it finds hard. What matters is caught by sp_rig_is_sound. */
static void ignore_message(int number, const char *format, va_list args)
{
    (void)number, (void)format, (void)args;
}

sp_world *sp_world_new(const sp_vehicle *vehicle, int rig_count, sp_index *index)
{
    dInitODE2(0);
    dSetMessageHandler(ignore_message);
    sp_world *world = sp_alloc(1, sizeof *world);
    *world = (sp_world){
        .index = index,
        .ode = dWorldCreate(),
        .contacts = dJointGroupCreate(0),
        .ground = dCreatePlane(NULL, 0, 0, 1, 0),
        .pillar = dCreateCapsule(NULL, 1, 1),
        .block = dCreateBox(NULL, 1, 1, 1),
        .rig_count = rig_count,
        .rigs = sp_alloc((size_t)rig_count, sizeof(sp_rig)),
    };
    dWorldSetGravity(world->ode, 0, 0, -SP_GRAVITY_MPS2);
    dWorldSetERP(world->ode, 0.8);
    dWorldSetCFM(world->ode, 1e-9);
    dWorldSetContactMaxCorrectingVel(world->ode, MAX_PUSH_OUT_MPS);
    for (int i = 0; i < rig_count; i++) {
        sp_rig_init(&world->rigs[i], world->ode, vehicle);
    }
    return world;
}

void sp_world_free(sp_world *world)
{
    if (world == NULL) {
        return;
    }
    for (int i = 0; i < world->rig_count; i++) {
        sp_rig_free(&world->rigs[i]);
    }
    dGeomDestroy(world->ground);
    dGeomDestroy(world->pillar);
    dGeomDestroy(world->block);
    dJointGroupDestroy(world->contacts);
    dWorldDestroy(world->ode);
    sp_buffer_free(&world->near);
    free(world->rigs);
    free(world);
    dCloseODE();
}

void sp_world_place(sp_world *world, int rig, sp_point at, sp_point heading, double speed_mps)
{
    sp_frame ground = {.at = {at.x, at.y, 0}, .up = {0, 0, 1}};
    ground.forward = sp_vector_unit((sp_vector){heading.x, heading.y, 0});
    ground.left = sp_vector_cross(ground.up, ground.forward);
    sp_rig_place(&world->rigs[rig], &ground, speed_mps);
}

static bool substep(sp_world *world)
{
    for (int i = 0; i < world->rig_count; i++) {
        sp_rig_actuate(&world->rigs[i]);
    }
    sp_world_collide(world);
    bool sound = dWorldStep(world->ode, SP_SUBSTEP_S) != 0;
    dJointGroupEmpty(world->contacts);
    for (int i = 0; i < world->rig_count && sound; i++) {
        sound = sp_rig_is_sound(&world->rigs[i]);
    }
    return sound;
}

bool sp_world_step(sp_world *world)
{
    sp_world_find_near(world);
    for (int i = 0; i < SP_SUBSTEPS; i++) {
        if (!substep(world)) {
            return false;
        }
    }
    return true;
}

void sp_world_renormalise(const sp_world *world)
{
    for (int i = 0; i < world->rig_count; i++) {
        sp_rig_renormalise(&world->rigs[i]);
    }
}

void sp_world_save(const sp_world *world, sp_buffer *out)
{
    for (int i = 0; i < world->rig_count; i++) {
        sp_rig_save(&world->rigs[i], out);
    }
}

bool sp_world_load(sp_world *world, const char *bytes, size_t size)
{
    size_t rig_size = sp_rig_saved_size(world->rigs->vehicle);
    if (size != (size_t)world->rig_count * rig_size) {
        return false;
    }
    for (int i = 0; i < world->rig_count; i++, bytes += rig_size) {
        if (!sp_rig_load(&world->rigs[i], bytes)) {
            return false;
        }
    }
    return true;
}
