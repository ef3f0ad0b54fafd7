/* vehicle.h: a vehicle's description. docs/vehicles.md is the reference for its fields.
 *
 * Positions are from the middle of the hull: x forward, y to the left, z up. Nothing here is
 * allocated. */
#pragma once
#include "common/fields.h"

enum {
    SP_MAX_WHEELS = 32, /* Of one hull. */
    SP_MAX_TRAILERS = 3,
    SP_MAX_GEARS = 24,
    SP_MAX_TORQUE_POINTS = 64,
};

/* All there is to a kinematic vehicle. Its outline is a box, grown by the radius on every side. */
typedef struct sp_limits {
    double length_m;
    double width_m;
    double radius_m;
    double acceleration_mps2;
    double braking_mps2;
    double curvature_per_m;
    double curvature_rate_per_m_s;
    double grip_mps2; /* Sideways. */
} sp_limits;

typedef struct sp_wheel {
    double at_m[3];
    double steer; /* Its share of the steering: 0 for none, and negative for inverted. */
    double radius_m;
    double mass_kg;
    double friction;
    double side_friction;
    double spring_n_per_m; /* 0 for a rigid mount. */
    double damping_ns_per_m;
    int opposite; /* The wheel at the other end of its anti-sway bar, or -1. */
} sp_wheel;

/* A hull on its wheels: the vehicle itself, or a trailer. */
typedef struct sp_chassis {
    double size_m[3];
    double mass_kg;
    double mass_size_m[3]; /* The box that the mass fills evenly. */
    double friction;
    double anti_sway_n_per_m;
    double brake_force_n;
    int wheel_count;
    sp_wheel wheels[SP_MAX_WHEELS];
    double hitch_m[3];    /* A trailer's joint, from the middle of the hull that tows it, */
    double coupling_m[3]; /* and from its own. */
} sp_chassis;

typedef struct sp_steering {
    bool skids; /* It turns by driving its sides at different speeds. */
    double limit_rad;
    double curvature_per_m; /* In place of the angle, at full steer, if it skids. */
    double full_steer_s;
    double torque_nm;
} sp_steering;

typedef struct sp_gear {
    double ratio;    /* Negative in reverse. */
    uint32_t wheels; /* A bit for each wheel that it drives. */
} sp_gear;

typedef struct sp_drivetrain {
    int point_count;
    double rpm[SP_MAX_TORQUE_POINTS]; /* Ascending. */
    double torque_nm[SP_MAX_TORQUE_POINTS];
    int gear_count;
    int first_gear; /* The reverse gears come before it, and the higher ones after. */
    sp_gear gears[SP_MAX_GEARS];
    double differential;
    double efficiency;
    double shift_up_rpm;
    double shift_down_rpm;
} sp_drivetrain;

typedef struct sp_vehicle {
    bool is_kinematic; /* It is given by its limits, and has no mechanics for ODE to drive. */
    sp_limits limits;  /* Only if it is kinematic; all that follows only if it is not. */

    int chassis_count;
    sp_chassis chassis[1 + SP_MAX_TRAILERS]; /* Each tows the next. */
    sp_steering steering;
    sp_drivetrain drivetrain;
    double drag_coefficient;
    double drag_area_m2;
    double rolling_ns_per_m;
} sp_vehicle;

/* Reads member `key` of a job: a built-in name, or a description. */
int sp_vehicle_read(sp_vehicle *vehicle, sp_fields *job, const char *key, const char *fallback);
