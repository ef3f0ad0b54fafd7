/* testdrive.h: manoeuvres on an empty plain, and what they show of a mechanical vehicle.
 *
 * Each fails with SP_EINPUT if ODE cannot keep the vehicle stable. */
#pragma once
#include "common/vehicle.h"

typedef struct sp_world sp_world;

/* How a manoeuvre ended. */
typedef struct sp_outcome {
    double time_s;
    double distance_m;
    double speed_mps;
    double fastest_mps;      /* Either way. */
    double outer_diameter_m; /* Of the circle that its outermost wheel is on at the end. */
    double curvature;        /* Of the path, at the end. */
    double pivot_m;          /* How far behind the hull's middle a left turn pivots, at the end. */
    bool scrapes;            /* A hull is on the ground at the end. */
    double uprightness;      /* The least that the cosine of its tilt has been. */
} sp_outcome;

/* Full throttle from one speed, until it has the other, gains no more, or the time is up. A
 * negative speed reverses. */
int sp_test_speed_up(sp_world *world, double from_mps, double speed_mps, double max_s,
                     sp_outcome *outcome, sp_error *err);

/* Full brakes from a speed, until it stands or the time is up. */
int sp_test_brake(sp_world *world, double speed_mps, double max_s, sp_outcome *outcome,
                  sp_error *err);

/* The steering is thrown over at once, until the path has most of a curvature or the time is up. */
int sp_test_swerve(sp_world *world, double speed_mps, double curvature, double max_s,
                   sp_outcome *outcome, sp_error *err);

/* The driver holds a speed and a curvature, with the steering set from the start. */
int sp_test_turn(sp_world *world, double speed_mps, double curvature, double time_s,
                 sp_outcome *outcome, sp_error *err);
