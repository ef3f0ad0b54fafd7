/* drivetrain.c: torque, gears and resistance. */
#include "worker/sim/ode/drivetrain.h"

#include "worker/sim/geometry.h"

#define AIR_KG_PER_M3 1.2
#define RPM_PER_RAD_S (30 / SP_PI)

static double rpm_in(const sp_drivetrain *train, int gear, double wheel_rad_s)
{
    return wheel_rad_s * RPM_PER_RAD_S * train->gears[gear].ratio * train->differential;
}

static double motor_torque_nm(const sp_drivetrain *train, double rpm)
{
    if (rpm <= train->rpm[0]) {
        return train->torque_nm[0]; /* The clutch slips. */
    }
    for (int i = 1; i < train->point_count; i++) {
        if (rpm <= train->rpm[i]) {
            double share = (rpm - train->rpm[i - 1]) / (train->rpm[i] - train->rpm[i - 1]);
            return train->torque_nm[i - 1] +
                   share * (train->torque_nm[i] - train->torque_nm[i - 1]);
        }
    }
    return 0;
}

double sp_drive_torque_nm(const sp_drivetrain *train, int gear, double wheel_rad_s)
{
    return motor_torque_nm(train, rpm_in(train, gear, wheel_rad_s)) * train->gears[gear].ratio *
           train->differential * train->efficiency;
}

static bool goes_same_way(const sp_drivetrain *train, int gear, int other)
{
    return other >= 0 && other < train->gear_count &&
           (other < train->first_gear) == (gear < train->first_gear);
}

int sp_next_gear(const sp_drivetrain *train, int gear, double wheel_rad_s)
{
    double rpm = rpm_in(train, gear, wheel_rad_s);
    if (rpm > train->shift_up_rpm && goes_same_way(train, gear, gear + 1)) {
        return gear + 1;
    }
    /* Widely spaced gears would otherwise hunt. */
    if (rpm < train->shift_down_rpm && goes_same_way(train, gear, gear - 1) &&
        rpm_in(train, gear - 1, wheel_rad_s) < 0.9 * train->shift_up_rpm) {
        return gear - 1;
    }
    return gear;
}

double sp_resistance_n(const sp_vehicle *vehicle, double speed_mps)
{
    double drag = AIR_KG_PER_M3 / 2 * vehicle->drag_coefficient * vehicle->drag_area_m2;
    return (drag * fabs(speed_mps) + vehicle->rolling_ns_per_m) * speed_mps;
}
