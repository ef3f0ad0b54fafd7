/* drivetrain.h: motor, gearbox, resistance and steering geometry, after chapter 11 of Gerdelan's
 * thesis (2011). These are sums on a vehicle's description, and know nothing of ODE. */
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

/* At full throttle, summed over the driven wheels, which turn at wheel_rad_s. Past the last point
 * of its curve the motor gives nothing. */
double sp_drive_torque_nm(const sp_drivetrain *train, int gear, double wheel_rad_s);

/* The gear to be in next: a neighbour that goes the same way, or the same one. */
int sp_next_gear(const sp_drivetrain *train, int gear, double wheel_rad_s);

/* Drag and rolling resistance, with the sign of the speed. */
double sp_resistance_n(const sp_vehicle *vehicle, double speed_mps);

/* The curvature that a share of full steer, from -1 to 1, stands for; and the reverse. */
double sp_curvature_of_steer(const sp_vehicle *vehicle, const sp_build *build, double steer);
double sp_steer_of_curvature(const sp_vehicle *vehicle, const sp_build *build, double curvature);
