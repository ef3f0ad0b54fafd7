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
    sp_ground_make(world);
    sp_posts_make(world);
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
    for (uint32_t i = 0; i < world->post_count; i++) {
        dGeomDestroy(world->posts[i].geom);
    }
    sp_ground_free(world);
    dGeomDestroy(world->pillar);
    dGeomDestroy(world->block);
    dJointGroupDestroy(world->contacts);
    dWorldDestroy(world->ode);
    sp_buffer_free(&world->movers);
    sp_buffer_free(&world->pairs);
    sp_crowd_free(&world->crowd);
    free(world->posts);
    free(world->rigs);
    free(world);
    dCloseODE();
}

void sp_world_reset(sp_world *world, sp_stream jitter)
{
    world->jitter = jitter;
    for (sp_post *post = world->posts; post < world->posts + world->post_count; post++) {
        post->is_loose = false;
        dBodyDisable(post->body);
    }
}

void sp_world_place(sp_world *world, int rig, sp_point at, sp_point heading, double speed_mps)
{
    float reach_m = (float)world->rigs[rig].build.behind_m;
    sp_frame ground = sp_ground_frame(world, at, heading, reach_m);
    sp_rig_place(&world->rigs[rig], &ground, speed_mps);
}

static bool is_sound(const sp_world *world)
{
    for (int i = 0; i < world->rig_count; i++) {
        if (!sp_rig_is_sound(&world->rigs[i])) {
            return false;
        }
    }
    const sp_mover *movers = (const sp_mover *)world->movers.data;
    for (size_t i = 0; i < world->movers.size / sizeof *movers; i++) {
        if (movers[i].post != NULL) {
            sp_body_state state = sp_body_save(movers[i].post->body);
            if (!sp_body_state_is_sane(&state)) {
                return false;
            }
        }
    }
    return true;
}

static bool substep(sp_world *world)
{
    for (int i = 0; i < world->rig_count; i++) {
        sp_rig_actuate(&world->rigs[i]);
    }
    sp_world_collide(world);
    bool stepped = dWorldStep(world->ode, SP_SUBSTEP_S) != 0;
    dJointGroupEmpty(world->contacts);
    return stepped && is_sound(world);
}

bool sp_world_step(sp_world *world)
{
    sp_world_find_near(world);
    for (int i = 0; i < SP_SUBSTEPS; i++) {
        if (!substep(world)) {
            return false;
        }
    }
    sp_posts_settle(world);
    return true;
}

void sp_world_renormalise(const sp_world *world)
{
    for (int i = 0; i < world->rig_count; i++) {
        sp_rig_renormalise(&world->rigs[i]);
    }
    for (const sp_post *post = world->posts; post < world->posts + world->post_count; post++) {
        if (post->is_loose) {
            sp_body_renormalise(post->body);
        }
    }
}

void sp_world_save(const sp_world *world, sp_buffer *out)
{
    for (int i = 0; i < world->rig_count; i++) {
        sp_rig_save(&world->rigs[i], out);
    }
    sp_posts_save(world, out);
}

bool sp_world_load(sp_world *world, const char *bytes, size_t size)
{
    size_t rig_size = sp_rig_saved_size(world->rigs->vehicle);
    for (int i = 0; i < world->rig_count; i++, bytes += rig_size, size -= rig_size) {
        if (size < rig_size || !sp_rig_load(&world->rigs[i], bytes)) {
            return false;
        }
    }
    return sp_posts_load(world, bytes, size);
}
