/* collide.c: finds contacts, with the spatial index in place of ODE's spaces.
 *
 * Wheels meet the ground alone: they are spheres, which would bulge out far past a real tyre. */
#include "common/memory.h"
#include "worker/sim/ode/world.h"

/* With fewer, ODE would choose among the contacts of two boxes by libm's atan2. */
#define MAX_CONTACTS 8

static void add_contact(sp_world *world, dContact *contact)
{
    /* Without Approx1, ODE takes a coefficient of friction for a force. */
    contact->surface.mode |= dContactApprox1 | dContactSoftERP | dContactSoftCFM;
    contact->surface.soft_erp = SP_CONTACT_ERP;
    contact->surface.soft_cfm = SP_CONTACT_CFM;
    dJointAttach(dJointCreateContact(world->ode, world->contacts, contact),
                 dGeomGetBody(contact->geom.g1), dGeomGetBody(contact->geom.g2));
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
    dContact contact = {.surface = {.mu = wheel->friction, .mu2 = wheel->side_friction}};
    if (dCollide(part->geom, world->ground, 1, &contact.geom, sizeof contact.geom) == 0) {
        return;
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
static dGeomID stand_in(const sp_world *world, const sp_shape *shape, const sp_hull *hull)
{
    const double *size = hull->chassis->size_m;
    double height_m = 4 * (size[0] + size[1] + size[2]);
    dGeomID geom = sp_shape_is_disc(shape) ? world->pillar : world->block;
    dGeomSetPosition(geom, shape->at.x, shape->at.y, dBodyGetPosition(hull->body)[2]);
    if (sp_shape_is_disc(shape)) {
        dGeomCapsuleSetParams(geom, shape->radius, height_m);
    } else {
        sp_vector axis = sp_vector_unit((sp_vector){shape->axis.x, shape->axis.y, 0});
        dGeomSetRotation(geom,
                         (const dMatrix3){axis.x, -axis.y, 0, 0, axis.y, axis.x, 0, 0, 0, 0, 1, 0});
        dGeomBoxSetLengths(geom, 2.0 * shape->half_length, 2.0 * shape->half_width, height_m);
    }
    return geom;
}

/* The ground that a hull can come to cover within a control step. */
static sp_shape sweep_of(const sp_hull *hull)
{
    sp_frame frame = sp_frame_of(hull->body);
    sp_shape sweep = sp_footprint(&frame, hull->chassis->size_m);
    sp_vector velocity = sp_vector_of(dBodyGetLinearVel(hull->body));
    sp_vector spin = sp_vector_of(dBodyGetAngularVel(hull->body));
    double fastest_mps = sqrt(sp_vector_dot(velocity, velocity)) +
                         sqrt(sp_vector_dot(spin, spin)) * sp_shape_reach(&sweep);
    sweep.radius = (float)((fastest_mps + 2) / SP_STEPS_PER_S);
    return sweep;
}

static void find_near_hull(sp_world *world, const sp_hull *hull)
{
    sp_shape sweep = sweep_of(hull);
    sp_cell cell = sp_index_cell(world->index, sweep.at);
    for (uint32_t i = 0; i < cell.count; i++) {
        if (sp_gap_between(&sweep, &world->index->layout->shapes[cell.shapes[i]]).width <= 0) {
            sp_buffer_add(&world->near, &(sp_near){hull, cell.shapes[i]}, sizeof(sp_near));
        }
    }
}

void sp_world_find_near(sp_world *world)
{
    sp_buffer_truncate(&world->near, 0);
    for (int i = 0; i < world->rig_count && world->index != NULL; i++) {
        for (int hull = 0; hull < world->rigs[i].vehicle->chassis_count; hull++) {
            find_near_hull(world, &world->rigs[i].hulls[hull]);
        }
    }
}

static void collide_with_ground(sp_world *world, const sp_hull *hull)
{
    for (int i = 0; i < hull->chassis->wheel_count; i++) {
        collide_tyre(world, &hull->wheels[i], &hull->chassis->wheels[i]);
    }
    collide(world, hull->geom, world->ground, hull->chassis->friction);
}

void sp_world_collide(sp_world *world)
{
    for (int i = 0; i < world->rig_count; i++) {
        for (int hull = 0; hull < world->rigs[i].vehicle->chassis_count; hull++) {
            collide_with_ground(world, &world->rigs[i].hulls[hull]);
        }
    }
    const sp_near *pairs = (const sp_near *)world->near.data;
    for (size_t i = 0; i < world->near.size / sizeof *pairs; i++) {
        const sp_hull *hull = pairs[i].hull;
        const sp_shape *shape = &world->index->layout->shapes[pairs[i].shape];
        collide(world, hull->geom, stand_in(world, shape, hull), hull->chassis->friction);
    }
}
