/* body.c: a rigid body's state. */
#include "worker/sim/ode/body.h"

#include <string.h>

#define MAX_POSITION_M 1e7
#define MAX_SPEED_MPS 300
#define MAX_SPIN_RAD_S 1e4

void sp_body_place(dBodyID body, const sp_frame *frame)
{
    const dMatrix3 rotation = {frame->forward.x, frame->left.x, frame->up.x, 0,
                               frame->forward.y, frame->left.y, frame->up.y, 0,
                               frame->forward.z, frame->left.z, frame->up.z, 0};
    sp_body_state state = {.position = {frame->at.x, frame->at.y, frame->at.z}};
    dQfromR(state.quaternion, rotation);
    sp_body_restore(body, &state);
}

sp_shape sp_footprint(const sp_frame *frame, const double size_m[3])
{
    const sp_vector axes[3] = {frame->forward, frame->left, frame->up};
    sp_shape shape = {.at = {(float)frame->at.x, (float)frame->at.y}, .axis = {1, 0}};
    double longest_m = 0;
    for (int i = 0; i < 3; i++) {
        double flat = sqrt(axes[i].x * axes[i].x + axes[i].y * axes[i].y);
        if (flat * size_m[i] > longest_m) {
            longest_m = flat * size_m[i];
            shape.axis = (sp_point){(float)(axes[i].x / flat), (float)(axes[i].y / flat)};
        }
    }
    for (int i = 0; i < 3; i++) {
        sp_point edge = {(float)(axes[i].x * size_m[i]), (float)(axes[i].y * size_m[i])};
        shape.half_length += fabsf(sp_dot(shape.axis, edge)) / 2;
        shape.half_width += fabsf(sp_cross(shape.axis, edge)) / 2;
    }
    return shape;
}

sp_body_state sp_body_save(dBodyID body)
{
    sp_body_state state;
    memcpy(state.position, dBodyGetPosition(body), sizeof state.position);
    memcpy(state.quaternion, dBodyGetQuaternion(body), sizeof state.quaternion);
    memcpy(state.velocity, dBodyGetLinearVel(body), sizeof state.velocity);
    memcpy(state.spin, dBodyGetAngularVel(body), sizeof state.spin);
    return state;
}

void sp_body_restore(dBodyID body, const sp_body_state *state)
{
    dBodySetPosition(body, state->position[0], state->position[1], state->position[2]);
    dBodySetQuaternion(body, state->quaternion);
    dBodySetLinearVel(body, state->velocity[0], state->velocity[1], state->velocity[2]);
    dBodySetAngularVel(body, state->spin[0], state->spin[1], state->spin[2]);
}

void sp_body_renormalise(dBodyID body)
{
    dQuaternion quaternion;
    dBodyCopyQuaternion(body, quaternion);
    dBodySetQuaternion(body, quaternion);
}

static bool is_within(const double v[3], double most)
{
    return sp_vector_dot(sp_vector_of(v), sp_vector_of(v)) <= most * most;
}

bool sp_body_state_is_sane(const sp_body_state *state)
{
    const double *q = state->quaternion;
    return fabs(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3] - 1) < 1e-6 &&
           is_within(state->position, MAX_POSITION_M) &&
           is_within(state->velocity, MAX_SPEED_MPS) && is_within(state->spin, MAX_SPIN_RAD_S);
}
