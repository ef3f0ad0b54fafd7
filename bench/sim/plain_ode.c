/* plain_ode.c: the same vehicle at the same step, with ODE used as its manual and demos show: every
 * geom in a hash space, collided at every step, and every motor with a finite limit. */
#include "bench/sim/peers.h"
#include "bench/sim/plain.h"
#include "common/inference.h"
#include "worker/sim/ode/rig.h"

#define MAX_CONTACTS 8
#define HEIGHT_M 10

typedef struct scene {
    dWorldID world;
    dSpaceID space;
    dJointGroupID contacts;
    sp_rig rig;
} scene;

static void on_near(void *context, dGeomID a, dGeomID b)
{
    const scene *s = context;
    if ((dGeomGetBody(a) == NULL) == (dGeomGetBody(b) == NULL)) {
        return; /* Two obstacles, or two parts of the vehicle. */
    }
    const sp_chassis *chassis = s->rig.hulls[0].chassis;
    bool is_tyre = dGeomGetClass(a) == dSphereClass || dGeomGetClass(b) == dSphereClass;
    dContact contacts[MAX_CONTACTS] = {0};
    int count = dCollide(a, b, MAX_CONTACTS, &contacts[0].geom, sizeof contacts[0]);
    for (int i = 0; i < count; i++) {
        contacts[i].surface = (dSurfaceParameters){
            .mode = dContactApprox1 | dContactSoftERP | dContactSoftCFM,
            .mu = is_tyre ? chassis->wheels[0].friction : chassis->friction,
            .soft_erp = SP_CONTACT_ERP,
            .soft_cfm = SP_CONTACT_CFM,
        };
        dJointAttach(dJointCreateContact(s->world, s->contacts, &contacts[i]), dGeomGetBody(a),
                     dGeomGetBody(b));
    }
}

static void add_obstacle(dSpaceID space, const sp_shape *shape)
{
    dGeomID geom = sp_shape_is_disc(shape)
                       ? dCreateCapsule(space, shape->radius, HEIGHT_M)
                       : dCreateBox(space, 2 * shape->half_length, 2 * shape->half_width, HEIGHT_M);
    dMatrix3 rotation;
    dRFromAxisAndAngle(rotation, 0, 0, 1, atan2f(shape->axis.y, shape->axis.x));
    dGeomSetRotation(geom, rotation);
    dGeomSetPosition(geom, shape->at.x, shape->at.y, 0);
}

static void build(scene *s, const sp_vehicle *vehicle, const sp_layout *layout)
{
    s->world = dWorldCreate();
    s->space = dHashSpaceCreate(NULL);
    s->contacts = dJointGroupCreate(0);
    dWorldSetGravity(s->world, 0, 0, -SP_GRAVITY_MPS2);
    dCreatePlane(s->space, 0, 0, 1, 0);
    for (size_t i = 0; i < layout->shape_count; i++) {
        add_obstacle(s->space, &layout->shapes[i]);
    }
    sp_rig_init(&s->rig, s->world, vehicle);
    const sp_hull *hull = &s->rig.hulls[0];
    dSpaceAdd(s->space, hull->geom);
    for (int i = 0; i < hull->chassis->wheel_count; i++) {
        dSpaceAdd(s->space, hull->wheels[i].geom);
        dJointSetHinge2Param(hull->wheels[i].mount, dParamFMax, vehicle->steering.torque_nm);
    }
}

static void drive(scene *s, sp_plain *plain)
{
    sp_point from = plain->body.at;
    sp_point axis = plain->body.axis;
    sp_frame ground = {{from.x, from.y, 0}, {axis.x, axis.y, 0}, {-axis.y, axis.x, 0}, {0, 0, 1}};
    sp_rig_place(&s->rig, &ground, 0);
    do {
        from = plain->body.at;
        sp_plain_steer(plain);
        s->rig.controls = sp_rig_controls_for(&s->rig, plain->pace * plain->model.top_speed_mps,
                                              plain->turn * SP_CURVATURE_PER_TURN);
        for (int i = 0; i < SP_SUBSTEPS; i++) {
            sp_rig_actuate(&s->rig);
            dSpaceCollide(s->space, s, on_near);
            dWorldStep(s->world, SP_SUBSTEP_S);
            dJointGroupEmpty(s->contacts);
        }
        sp_frame frame = sp_frame_of(s->rig.hulls[0].body);
        plain->body.at = (sp_point){(float)frame.at.x, (float)frame.at.y};
        plain->body.axis = sp_direction(atan2(frame.forward.y, frame.forward.x));
        sp_plain_sense(plain);
    } while (sp_plain_tally(plain, from));
}

double sp_plain_ode(const sp_job *job, const sp_chromosome *rules, size_t runs, sp_mileage *totals)
{
    double began_s = sp_cpu_s();
    sp_plain plain;
    scene s;
    dInitODE2(0);
    sp_plain_init(&plain, job, rules);
    build(&s, &job->vehicle, &plain.layout);
    for (size_t run = 0; run < runs; run++) {
        sp_plain_start(&plain, run);
        drive(&s, &plain);
        totals[run] = plain.totals;
    }
    sp_rig_free(&s.rig);
    dSpaceDestroy(s.space);
    dJointGroupDestroy(s.contacts);
    dWorldDestroy(s.world);
    sp_plain_free(&plain);
    dCloseODE();
    return sp_cpu_s() - began_s;
}
