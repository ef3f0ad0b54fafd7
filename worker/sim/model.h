/* model.h: a job's controller, vehicle and course, in the form that the kernel computes with. */
#pragma once
#include "common/job.h"
#include "worker/sim/pack.h"

/* 0 at `zero`, and changing by `slope` from there, within 0 and 1. */
typedef struct sp_ramp {
    float zero, slope;
} sp_ramp;

typedef struct sp_model_input {
    bool used;
    float third_from; /* Above this only the second and third sets hold, unless `overlapping`. */
    sp_ramp falls, up, down, rises;
} sp_model_input;

typedef struct sp_model_table {
    sp_sense rows, columns;
    sp_effect effect;
    bool needs_obstacle;
} sp_model_table;

/* A polyline is a sum of these. Each rises from 0 by `slope` up to `knee`, and is level beyond. */
typedef struct sp_knee {
    float knee, slope;
} sp_knee;

enum {
    SP_SPEED_BANDS = 5
};

/* How a kinematic vehicle moves. */
typedef struct sp_motion {
    float acceleration_mps2; /* From rest. */
    float braking_mps2;
    float curvature_per_m, curvature_rate_per_m_s;
    float grip_mps2;
    float response_per_s;   /* How quickly a small error in speed is made up. */
    float wheelbase_m;      /* It is the wheels' angle that changes at a steady rate. */
    float pivot_m;          /* The point that does not move sideways is this far behind. */
    float uphill_loss;      /* The share of its speed that it gives up for each m/s2 of climb. */
    float full_brake_mps2;  /* What the brakes ask for, which the tyres may not give. */
    float steer_limit_rad;  /* Of the wheels; 0 if steering sets the curvature in proportion. */
    float steer_gain_per_m; /* Curvature for each share of full steer, about straight ahead. */
    float contact_friction; /* Against obstacles. */

    /* The rest holds for the twin of a mechanical vehicle alone. */
    bool is_twin;
    sp_knee pull[SP_SPEED_BANDS - 1]; /* What it gains in acceleration, by its speed. */
    sp_knee slide[2]; /* How far sliding moves the pivot forward, by its sideways acceleration. */
    float yaw_rad_s2; /* How quickly tracks can begin or cease to turn it; 0 for wheels. */
    float jerk_mps3;  /* See sp_build. */
    float swing_m2;   /* See sp_build. */
} sp_motion;

typedef struct sp_model {
    sp_model_input inputs[SP_SENSES];
    bool overlapping; /* Some value is in all three sets of an input. */
    bool works_controls;
    int table_count;
    sp_model_table tables[SP_MAX_TABLES];

    sp_shape outline;
    sp_shape train; /* The outline with its trailers in line, about the vehicle's middle. */
    float room_m;   /* The radius that holds all of that. */
    sp_motion motion;

    float top_speed_mps;
    float sight_m, margin_m;
    bool crash_over_time; /* The printed measure. */
    float leg_m;
    float stuck_m, stuck_steps;
    uint32_t leg_steps, run_steps;
    float half_cell_m;
} sp_model;

/* Fills in all but the motion and the cell's size. */
void sp_model_init(sp_model *model, const sp_job *job, const sp_course *course);

sp_motion sp_motion_of_limits(const sp_limits *limits);

/* The ground that the vehicle and its trailers cover at a start. */
static inline sp_shape sp_model_parked(const sp_model *model, sp_point at, sp_point heading)
{
    sp_shape parked = model->train;
    parked.at = sp_along(at, heading, model->train.at.x);
    parked.axis = heading;
    return parked;
}

/* An encounter that goes deeper is a collision. ODE may leave a sliver of a gap after one. */
static inline float sp_touch_depth_m(const sp_model *model)
{
    return 0.99F * model->margin_m;
}

sp_command sp_model_command(const sp_model *model, const sp_pack *pack, int lane);
