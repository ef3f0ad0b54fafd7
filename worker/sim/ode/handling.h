/* handling.h: how a vehicle turns, and how hard it may. These are sums on its description, and know
 * nothing of ODE. */
#pragma once
#include "common/vehicle.h"

#define SP_GRAVITY_MPS2 9.8

/* What follows from a description. */
typedef struct sp_build {
    double mass_kg; /* With wheels and trailers. */
    double brake_force_n;
    double grip_mps2;   /* The most that it can take sideways, without sliding or tipping. */
    double jerk_mps3;   /* How fast that may change, if it would tip before it slid; or else 0. */
    double pivot_m;     /* How far behind the hull's middle it does not move sideways in a turn. */
    double wheelbase_m; /* From there to a fully steered wheel. Not above 0 if it cannot steer. */
    double swing_m2;    /* Its energy on a curvature k is 1 + swing_m2 k k times that on none. */
    double behind_m;    /* From the hull's middle to the end of the last trailer, in line. */
    double width_m;     /* Of the widest hull. */
} sp_build;

sp_build sp_build_of(const sp_vehicle *vehicle);

/* The curvature that a share of full steer, from -1 to 1, stands for; and the reverse. */
double sp_curvature_of_steer(const sp_vehicle *vehicle, const sp_build *build, double steer);
double sp_steer_of_curvature(const sp_vehicle *vehicle, const sp_build *build, double curvature);
