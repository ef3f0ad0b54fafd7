/* collide.c: finds contacts, with the spatial index in place of ODE's spaces.
 *
 * Wheels meet the ground alone: they are spheres, which would bulge out far past a real tyre. */
#include "common/memory.h"
#include "worker/sim/ode/world.h"

/* With fewer, ODE would choose among the contacts of two boxes by libm's atan2. */
#define MAX_CONTACTS 8

#define POST_FRICTION 1
#define SUDDEN_MPS 2 /* What a mover may gain within a control step. */
#define MAX_SWEEP_MPS 150

/* A mover, and another or a shape of the layout that it may touch within this control step. */
typedef struct pair {
    uint32_t mover, other;
    bool both_move;
} pair;

/* What sleeps is as fixed as the ground. */
static dBodyID awake_body(dGeomID geom)
{
    dBodyID body = dGeomGetBody(geom);
    return body != NULL && dBodyIsEnabled(body) ? body : NULL;
}

static void add_contact(sp_world *world, dContact *contact)
{
    /* Without Approx1, ODE takes a coefficient of friction for a force. */
    contact->surface.mode |= dContactApprox1 | dContactSoftERP | dContactSoftCFM;
    contact->surface.soft_erp = SP_CONTACT_ERP;
    contact->surface.soft_cfm = SP_CONTACT_CFM;
    dJointAttach(dJointCreateContact(world->ode, world->contacts, contact),
                 awake_body(contact->geom.g1), awake_body(contact->geom.g2));
}

static void collide(sp_world *world, dGeomID a, dGeomID b, double friction)
{
    dContactGeom points[MAX_CONTACTS];
    int count = dCollide(a, b, MAX_CONTACTS, points, sizeof points[0]);
    for (int i = 0; i < count; i++) {
        add_contact(world, &(dContact){.surface.mu = friction, .geom = points[i]});
    }
}

static void collide_tyre(sp_world *world, const sp_rig_wheel *part, const sp_wheel *wheel)
{
    dContactGeom points[MAX_CONTACTS];
    int count = dCollide(part->geom, sp_ground_under(world, part->body), MAX_CONTACTS, points,
                         sizeof points[0]);
    if (count == 0) {
        return;
    }
    /* Of a heightfield's triangles, the one that it presses deepest bears it. */
    dContact contact = {.surface = {.mu = wheel->friction, .mu2 = wheel->side_friction},
                        .geom = points[0]};
    for (int i = 1; i < count; i++) {
        contact.geom = points[i].depth > contact.geom.depth ? points[i] : contact.geom;
    }
    sp_vector ahead =
        sp_vector_cross(sp_frame_of(part->body).left, sp_vector_of(contact.geom.normal));
    if (sp_vector_dot(ahead, ahead) > 1e-4) { /* Unless it lies on its side. */
        ahead = sp_vector_unit(ahead);
        contact.surface.mode = dContactFDir1 | dContactMu2;
        contact.fdir1[0] = ahead.x;
        contact.fdir1[1] = ahead.y;
        contact.fdir1[2] = ahead.z;
    }
    add_contact(world, &contact);
}

/* A shape of the layout is as tall as it needs to be. */
static dGeomID stand_in(const sp_world *world, uint32_t number, const sp_mover *mover)
{
    sp_shape shape = sp_layout_shape(world->index->layout, world->jitter, number);
    double height_m = 4 * (mover->size_m[0] + mover->size_m[1] + mover->size_m[2]);
    dGeomID geom = sp_shape_is_disc(&shape) ? world->pillar : world->block;
    dGeomSetPosition(geom, shape.at.x, shape.at.y, dGeomGetPosition(mover->geom)[2]);
    if (sp_shape_is_disc(&shape)) {
        dGeomCapsuleSetParams(geom, shape.radius, height_m);
    } else {
        sp_vector axis = sp_vector_unit((sp_vector){shape.axis.x, shape.axis.y, 0});
        dGeomSetRotation(geom,
                         (const dMatrix3){axis.x, -axis.y, 0, 0, axis.y, axis.x, 0, 0, 0, 0, 1, 0});
        dGeomBoxSetLengths(geom, 2.0 * shape.half_length, 2.0 * shape.half_width, height_m);
    }
    return geom;
}

static sp_mover *mover_at(const sp_world *world, size_t number)
{
    return (sp_mover *)world->movers.data + number;
}

static size_t mover_count(const sp_world *world)
{
    return world->movers.size / sizeof(sp_mover);
}

static void collide_with_ground(sp_world *world, const sp_mover *mover)
{
    dBodyID body = awake_body(mover->geom);
    if (body != NULL && sp_ground_may_touch(world, body, mover->size_m)) {
        collide(world, mover->geom, sp_ground_under(world, body), mover->friction);
    }
}

void sp_world_collide(sp_world *world)
{
    for (const sp_rig *rig = world->rigs; rig < world->rigs + world->rig_count; rig++) {
        for (const sp_hull *hull = rig->hulls; hull < rig->hulls + rig->vehicle->chassis_count;
             hull++) {
            for (int i = 0; i < hull->chassis->wheel_count; i++) {
                collide_tyre(world, &hull->wheels[i], &hull->chassis->wheels[i]);
            }
        }
    }
    for (size_t i = 0; i < mover_count(world); i++) {
        collide_with_ground(world, mover_at(world, i));
    }
    const pair *pairs = (const pair *)world->pairs.data;
    for (size_t i = 0; i < world->pairs.size / sizeof *pairs; i++) {
        const sp_mover *mover = mover_at(world, pairs[i].mover);
        dGeomID other = pairs[i].both_move ? mover_at(world, pairs[i].other)->geom
                                           : stand_in(world, pairs[i].other, mover);
        if (awake_body(mover->geom) != NULL || awake_body(other) != NULL) {
            collide(world, mover->geom, other, mover->friction);
        }
    }
}

/* The broad phase */

static void add_mover(sp_world *world, sp_mover mover)
{
    dBodyID body = dGeomGetBody(mover.geom);
    sp_frame frame = sp_frame_of(body);
    sp_vector velocity = sp_vector_of(dBodyGetLinearVel(body));
    sp_vector spin = sp_vector_of(dBodyGetAngularVel(body));
    sp_vector size = sp_vector_of(mover.size_m);
    double fastest_mps = sqrt(sp_vector_dot(velocity, velocity)) +
                         sqrt(sp_vector_dot(spin, spin) * sp_vector_dot(size, size)) / 2;
    mover.sweep = sp_footprint(&frame, mover.size_m);
    mover.sweep.radius = (float)(SP_MIN(fastest_mps + SUDDEN_MPS, MAX_SWEEP_MPS) / SP_STEPS_PER_S);
    sp_buffer_add(&world->movers, &mover, sizeof mover);
}

static void add_post(sp_world *world, uint32_t number)
{
    sp_post *post = &world->posts[number];
    const double *size_m = world->index->layout->course->posts.size_m;
    add_mover(
        world,
        (sp_mover){.geom = post->geom, .size_m = size_m, .friction = POST_FRICTION, .post = post});
}

static void list_movers(sp_world *world)
{
    sp_buffer_truncate(&world->movers, 0);
    for (const sp_rig *rig = world->rigs; rig < world->rigs + world->rig_count; rig++) {
        for (const sp_hull *hull = rig->hulls; hull < rig->hulls + rig->vehicle->chassis_count;
             hull++) {
            add_mover(world, (sp_mover){.geom = hull->geom,
                                        .size_m = hull->chassis->size_m,
                                        .friction = hull->chassis->friction});
        }
    }
    for (uint32_t i = 0; i < world->post_count; i++) {
        if (world->posts[i].is_loose) {
            add_post(world, i);
        }
    }
}

/* A post that it comes near joins the movers. */
static void find_near_shapes(sp_world *world, uint32_t mover)
{
    sp_shape sweep = mover_at(world, mover)->sweep;
    float reach_m = sp_shape_reach(&sweep);
    sp_cell cell = sp_index_cell(world->index, sweep.at);
    for (uint32_t i = 0; i < cell.count; i++) {
        uint32_t number = cell.shapes[i];
        sp_point offset = sp_minus(world->index->layout->shapes[number].at, sweep.at);
        float far_m = reach_m + world->index->reaches[number];
        if (sp_dot(offset, offset) > far_m * far_m || sp_world_has_moved(world, number)) {
            continue;
        }
        sp_shape shape = sp_layout_shape(world->index->layout, world->jitter, number);
        if (sp_gap_between(&sweep, &shape).width > 0) {
            continue;
        }
        if (number < world->post_count) {
            sp_post_loosen(world, number);
            add_post(world, number);
        } else {
            sp_buffer_add(&world->pairs, &(pair){mover, number, false}, sizeof(pair));
        }
    }
}

static void nudge(const sp_mover *by, const sp_mover *nudged)
{
    if (nudged->post != NULL && (by->post == NULL || by->post->still_steps == 0)) {
        sp_post_wake(nudged->post);
    }
}

static void find_near_movers(sp_world *world)
{
    sp_crowd *crowd = &world->crowd;
    float reach_m = 0;
    for (size_t i = 0; i < mover_count(world); i++) {
        reach_m = SP_MAX(reach_m, sp_shape_reach(&mover_at(world, i)->sweep));
    }
    sp_crowd_clear(crowd, 2 * reach_m);
    for (uint32_t i = 0; i < mover_count(world); i++) {
        const sp_mover *mover = mover_at(world, i);
        uint32_t count = sp_crowd_find(crowd, mover->sweep.at); /* Among the earlier ones. */
        for (uint32_t found = 0; found < count; found++) {
            const sp_mover *other = mover_at(world, crowd->found[found]);
            if (sp_gap_between(&mover->sweep, &other->sweep).width <= 0) {
                nudge(mover, other);
                nudge(other, mover);
                sp_buffer_add(&world->pairs, &(pair){crowd->found[found], i, true}, sizeof(pair));
            }
        }
        sp_crowd_add(crowd, mover->sweep, 0);
    }
}

void sp_world_find_near(sp_world *world)
{
    sp_buffer_truncate(&world->pairs, 0);
    list_movers(world);
    for (uint32_t i = 0; i < mover_count(world) && world->index != NULL; i++) {
        find_near_shapes(world, i);
    }
    if (mover_count(world) > 1) {
        find_near_movers(world);
    }
}
