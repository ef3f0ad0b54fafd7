/* drivetrain.c: torque, gears, resistance and steering geometry. */
#include "worker/sim/ode/drivetrain.h"

#include "common/memory.h"
#include "worker/sim/geometry.h"

#define AIR_KG_PER_M3 1.2
#define RPM_PER_RAD_S (30 / SP_PI)

/* Where along the hull a wheel would need no steering: among those that have none, or else where
 * a straight line through the wheels' shares of the steering crosses zero. */
static double unsteered_x(const sp_chassis *chassis)
{
    double fixed = 0;
    double fixed_x = 0;
    double mean_x = 0;
    double mean_steer = 0;
    const sp_wheel *end = chassis->wheels + chassis->wheel_count;
    for (const sp_wheel *wheel = chassis->wheels; wheel < end; wheel++) {
        fixed += wheel->steer == 0;
        fixed_x += wheel->steer == 0 ? wheel->at_m[0] : 0;
        mean_x += wheel->at_m[0] / chassis->wheel_count;
        mean_steer += wheel->steer / chassis->wheel_count;
    }
    if (fixed > 0) {
        return fixed_x / fixed;
    }
    double spread = 0;
    double together = 0;
    for (const sp_wheel *wheel = chassis->wheels; wheel < end; wheel++) {
        spread += (wheel->steer - mean_steer) * (wheel->steer - mean_steer);
        together += (wheel->steer - mean_steer) * (wheel->at_m[0] - mean_x);
    }
    return spread > 1e-9 ? mean_x - mean_steer * together / spread : mean_x;
}

sp_build sp_build_of(const sp_vehicle *vehicle)
{
    const sp_chassis *first = &vehicle->chassis[0];
    sp_build build = {.pivot_m = -unsteered_x(first)};
    for (const sp_chassis *chassis = first; chassis < first + vehicle->chassis_count; chassis++) {
        build.mass_kg += chassis->mass_kg;
        build.brake_force_n += chassis->brake_force_n;
        for (int i = 0; i < chassis->wheel_count; i++) {
            build.mass_kg += chassis->wheels[i].mass_kg;
        }
    }
    double lever = 0;
    double shares = 0;
    for (const sp_wheel *wheel = first->wheels; wheel < first->wheels + first->wheel_count;
         wheel++) {
        build.grip_mps2 += SP_GRAVITY_MPS2 * wheel->side_friction / first->wheel_count;
        lever += wheel->steer * (wheel->at_m[0] + build.pivot_m);
        shares += wheel->steer * wheel->steer;
    }
    build.wheelbase_m = shares > 0 ? lever / shares : 0;
    return build;
}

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

double sp_curvature_of_steer(const sp_vehicle *vehicle, const sp_build *build, double steer)
{
    if (vehicle->steering.skids) {
        return steer * vehicle->steering.curvature_per_m;
    }
    double angle_rad = steer * vehicle->steering.limit_rad;
    return sp_sin(angle_rad) / (sp_cos(angle_rad) * build->wheelbase_m);
}

double sp_steer_of_curvature(const sp_vehicle *vehicle, const sp_build *build, double curvature)
{
    const sp_steering *steering = &vehicle->steering;
    double steer = steering->skids
                       ? curvature / steering->curvature_per_m
                       : sp_atan2(curvature * build->wheelbase_m, 1) / steering->limit_rad;
    return sp_clamp(steer, -1, 1);
}
