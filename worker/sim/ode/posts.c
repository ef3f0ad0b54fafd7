/* posts.c: the posts that can be knocked over. */
#include <string.h>

#include "common/memory.h"
#include "worker/sim/ode/world.h"

#define STILL_MPS 0.05 /* Of its middle, and of a point 1 m from there. */
#define STEPS_TO_SLEEP 15

static const sp_posts *lattice_of(const sp_world *world)
{
    return &world->index->layout->course->posts;
}

/* All are made at once, since the order of ODE's bodies is that of its sums. */
void sp_posts_make(sp_world *world)
{
    world->post_count = world->index != NULL ? (uint32_t)world->index->layout->post_count : 0;
    world->posts = sp_alloc(world->post_count, sizeof *world->posts);
    for (sp_post *post = world->posts; post < world->posts + world->post_count; post++) {
        const double *size = lattice_of(world)->size_m;
        dMass mass;
        dMassSetBoxTotal(&mass, lattice_of(world)->mass_kg, size[0], size[1], size[2]);
        post->body = dBodyCreate(world->ode);
        post->geom = dCreateBox(NULL, size[0], size[1], size[2]);
        dBodySetMass(post->body, &mass);
        dBodyDisable(post->body);
        dGeomSetBody(post->geom, post->body);
    }
}

void sp_post_wake(sp_post *post)
{
    post->still_steps = SP_MIN(post->still_steps, 1);
    dBodyEnable(post->body);
}

void sp_post_loosen(sp_world *world, uint32_t number)
{
    sp_post *post = &world->posts[number];
    sp_point at = sp_layout_shape(world->index->layout, world->jitter, number).at;
    double z_m = sp_terrain_at(world->terrain, at).z_m + lattice_of(world)->size_m[2] / 2;
    sp_body_place(post->body, &(sp_frame){{at.x, at.y, z_m}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
    post->is_loose = true;
    post->still_steps = 1;
    dBodyEnable(post->body);
}

sp_shape sp_post_footprint(const sp_world *world, uint32_t number)
{
    sp_frame frame = sp_frame_of(world->posts[number].body);
    return sp_footprint(&frame, lattice_of(world)->size_m);
}

void sp_posts_settle(sp_world *world)
{
    for (sp_post *post = world->posts; post < world->posts + world->post_count; post++) {
        if (!post->is_loose || post->still_steps >= STEPS_TO_SLEEP) {
            continue;
        }
        sp_vector velocity = sp_vector_of(dBodyGetLinearVel(post->body));
        sp_vector spin = sp_vector_of(dBodyGetAngularVel(post->body));
        bool is_still =
            sp_vector_dot(velocity, velocity) + sp_vector_dot(spin, spin) < STILL_MPS * STILL_MPS;
        post->still_steps = is_still ? post->still_steps + 1 : 0;
        if (post->still_steps == STEPS_TO_SLEEP) {
            dBodySetLinearVel(post->body, 0, 0, 0);
            dBodySetAngularVel(post->body, 0, 0, 0);
            dBodyDisable(post->body);
        }
    }
}

void sp_posts_save(const sp_world *world, sp_buffer *out)
{
    for (uint32_t i = 0; i < world->post_count; i++) {
        const sp_post *post = &world->posts[i];
        if (post->is_loose) {
            sp_saved_post saved = {i, post->still_steps, sp_body_save(post->body)};
            sp_buffer_add(out, &saved, sizeof saved);
        }
    }
}

bool sp_posts_load(sp_world *world, const char *bytes, size_t size)
{
    for (sp_saved_post saved; size >= sizeof saved; bytes += sizeof saved, size -= sizeof saved) {
        memcpy(&saved, bytes, sizeof saved);
        if (saved.number >= world->post_count || world->posts[saved.number].is_loose ||
            saved.still_steps > STEPS_TO_SLEEP || !sp_body_state_is_sane(&saved.state)) {
            return false;
        }
        sp_post *post = &world->posts[saved.number];
        post->is_loose = true;
        post->still_steps = saved.still_steps;
        sp_body_restore(post->body, &saved.state);
        if (post->still_steps < STEPS_TO_SLEEP) {
            dBodyEnable(post->body);
        }
    }
    return size == 0;
}
