/* ground.c: the ground in ODE: a heightfield where the course has terrain, and a plane beyond. */
#include "common/memory.h"
#include "worker/sim/ode/world.h"

#define THICKNESS_M 20
#define CLEAR_M 0.25 /* More than the ground can rise between the points that are looked at. */

/* ODE's heightfield has y up, so its z runs against our y. */
static dReal sample(void *context, int x, int z)
{
    const sp_heights *terrain = context;
    return terrain->z_m[(size_t)(terrain->rows - 1 - z) * (size_t)terrain->columns + (size_t)x];
}

void sp_ground_make(sp_world *world)
{
    static const sp_heights flat = {0};
    const sp_heights *terrain = world->index != NULL ? &world->index->layout->terrain : &flat;
    world->terrain = terrain;
    world->plain = dCreatePlane(NULL, 0, 0, 1, 0);
    if (terrain->z_m == NULL) {
        return;
    }
    double width_m = (double)terrain->cell_m.x * (terrain->columns - 1);
    double depth_m = (double)terrain->cell_m.y * (terrain->rows - 1);
    world->heights = dGeomHeightfieldDataCreate();
    dGeomHeightfieldDataBuildCallback(world->heights, (void *)terrain, sample, width_m, depth_m,
                                      terrain->columns, terrain->rows, 1, 0, THICKNESS_M, false);
    world->hills = dCreateHeightfield(NULL, world->heights, true);
    dGeomSetRotation(world->hills, (const dMatrix3){1, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0, 0});
    dGeomSetPosition(world->hills, terrain->corner.x + width_m / 2, terrain->corner.y + depth_m / 2,
                     0);
}

void sp_ground_free(sp_world *world)
{
    dGeomDestroy(world->plain);
    if (world->hills != NULL) {
        dGeomDestroy(world->hills);
        dGeomHeightfieldDataDestroy(world->heights);
    }
}

static sp_point below(sp_vector at)
{
    return (sp_point){(float)at.x, (float)at.y};
}

dGeomID sp_ground_under(const sp_world *world, dBodyID body)
{
    bool is_hilly = sp_terrain_covers(world->terrain, below(sp_vector_of(dBodyGetPosition(body))));
    return is_hilly ? world->hills : world->plain;
}

bool sp_ground_may_touch(const sp_world *world, dBodyID body, const double size_m[3])
{
    if (world->hills == NULL) {
        return true;
    }
    sp_frame frame = sp_frame_of(body);
    double lower_face_m = frame.up.z > 0 ? -size_m[2] / 2 : size_m[2] / 2;
    for (int x = -1; x <= 1; x++) {
        for (int y = -1; y <= 1; y++) {
            sp_vector at = sp_frame_point(
                &frame, (const double[]){x * size_m[0] / 2, y * size_m[1] / 2, lower_face_m});
            if (at.z < sp_terrain_at(world->terrain, below(at)).z_m + CLEAR_M) {
                return true;
            }
        }
    }
    return fabs(frame.up.z) < 0.7;
}

sp_frame sp_ground_frame(const sp_world *world, sp_point at, sp_point heading, float reach_m)
{
    sp_ground ground = sp_terrain_at(world->terrain, at);
    float lift_m = 0;
    for (int i = 0; i < 8; i++) {
        sp_point offset = sp_along((sp_point){0, 0}, sp_direction(i * SP_PI / 4), reach_m);
        float z_m = sp_terrain_at(world->terrain, sp_along(at, offset, 1)).z_m;
        lift_m = SP_MAX(lift_m, z_m - ground.z_m - sp_dot(ground.gradient, offset));
    }
    sp_frame frame = {
        .at = {at.x, at.y, ground.z_m + lift_m},
        .forward =
            sp_vector_unit((sp_vector){heading.x, heading.y, sp_dot(ground.gradient, heading)}),
        .up = sp_vector_unit((sp_vector){-ground.gradient.x, -ground.gradient.y, 1}),
    };
    frame.left = sp_vector_cross(frame.up, frame.forward);
    return frame;
}
