/* drivetrain.h: motor, gearbox and resistance, after chapter 11 of Gerdelan's
 * thesis (2011). These are sums on a vehicle's description, and know nothing of ODE. */
#pragma once
#include "common/vehicle.h"

/* At full throttle, summed over the driven wheels, which turn at wheel_rad_s. Past the last point
 * of its curve the motor gives nothing. */
double sp_drive_torque_nm(const sp_drivetrain *train, int gear, double wheel_rad_s);

/* The gear to be in next: a neighbour that goes the same way, or the same one. */
int sp_next_gear(const sp_drivetrain *train, int gear, double wheel_rad_s);

/* Drag and rolling resistance, with the sign of the speed. */
double sp_resistance_n(const sp_vehicle *vehicle, double speed_mps);
