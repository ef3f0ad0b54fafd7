/* body.h: reads, saves and restores a rigid body of ODE. z is up. */
#pragma once
#include <assert.h>
#include <ode/ode.h>
#include <stdbool.h>

#include "worker/sim/geometry.h"
#include "worker/sim/pack.h"

static_assert(sizeof(dReal) == sizeof(double), "ODE must be built in double precision");

enum {
    SP_SUBSTEPS = 3 /* Of physics, in each control step. */
};

#define SP_SUBSTEP_S (1.0 / (SP_STEPS_PER_S * SP_SUBSTEPS))
#define SP_CONTACT_ERP 0.2
#define SP_CONTACT_CFM 1e-5

typedef struct sp_vector {
    double x, y, z;
} sp_vector;

static inline sp_vector sp_vector_of(const double v[3])
{
    return (sp_vector){v[0], v[1], v[2]};
}

/* a + b * scale */
static inline sp_vector sp_vector_along(sp_vector a, sp_vector b, double scale)
{
    return (sp_vector){a.x + b.x * scale, a.y + b.y * scale, a.z + b.z * scale};
}

static inline sp_vector sp_vector_times(sp_vector a, double scale)
{
    return (sp_vector){a.x * scale, a.y * scale, a.z * scale};
}

static inline double sp_vector_dot(sp_vector a, sp_vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline sp_vector sp_vector_cross(sp_vector a, sp_vector b)
{
    return (sp_vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline sp_vector sp_vector_unit(sp_vector a)
{
    return sp_vector_times(a, 1 / sqrt(sp_vector_dot(a, a)));
}

/* Where a body is, and its axes in the world. A wheel's axle is its `left`. */
typedef struct sp_frame {
    sp_vector at, forward, left, up;
} sp_frame;

static inline sp_frame sp_frame_of(dBodyID body)
{
    const dReal *r = dBodyGetRotation(body);
    return (sp_frame){sp_vector_of(dBodyGetPosition(body)),
                      {r[0], r[4], r[8]},
                      {r[1], r[5], r[9]},
                      {r[2], r[6], r[10]}};
}

static inline sp_vector sp_frame_point(const sp_frame *frame, const double local[3])
{
    sp_vector at = sp_vector_along(frame->at, frame->forward, local[0]);
    return sp_vector_along(sp_vector_along(at, frame->left, local[1]), frame->up, local[2]);
}

/* Puts a body in a frame, at rest. */
void sp_body_place(dBodyID body, const sp_frame *frame);

/* The ground that a box of this size covers. */
sp_shape sp_footprint(const sp_frame *frame, const double size_m[3]);

typedef struct sp_body_state {
    double position[3], quaternion[4], velocity[3], spin[3];
} sp_body_state;

sp_body_state sp_body_save(dBodyID body);

/* ODE normalises a quaternion when it is set, which can change its last bit. A run that is not
 * restored must therefore do the same to its bodies, with sp_body_renormalise. */
void sp_body_restore(dBodyID body, const sp_body_state *state);
void sp_body_renormalise(dBodyID body);

/* ODE aborts on values that are not finite, so this refuses them well before they get there. */
bool sp_body_state_is_sane(const sp_body_state *state);
