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

/* A rigid body tips when the sideways pull leans its weight past the wheels. One on springs leans
 * out, which tips it sooner. */
static double tipping_mps2(const sp_chassis *chassis)
{
    double half_track_m = 0;
    double height_m = 0.01;
    double upright_nm_per_rad = 1;
    for (const sp_wheel *wheel = chassis->wheels; wheel < chassis->wheels + chassis->wheel_count;
         wheel++) {
        double spring_n_per_m = wheel->spring_n_per_m > 0 ? wheel->spring_n_per_m : 1e9;
        half_track_m += fabs(wheel->at_m[1]) / chassis->wheel_count;
        height_m = SP_MAX(height_m, wheel->radius_m - wheel->at_m[2]);
        upright_nm_per_rad +=
            (spring_n_per_m + 2 * chassis->anti_sway_n_per_m) * wheel->at_m[1] * wheel->at_m[1];
    }
    double lean = chassis->mass_kg * SP_GRAVITY_MPS2 * height_m / upright_nm_per_rad;
    return SP_GRAVITY_MPS2 * half_track_m / height_m / (1 + 2 * lean);
}

/* The first hull's moment of inertia about the upright through its pivot. */
static double yaw_kg_m2(const sp_chassis *chassis, double pivot_m)
{
    const double *size_m = chassis->mass_size_m;
    double own_m2 = (size_m[0] * size_m[0] + size_m[1] * size_m[1]) / 12;
    return chassis->mass_kg * (own_m2 + pivot_m * pivot_m);
}

sp_build sp_build_of(const sp_vehicle *vehicle)
{
    const sp_chassis *first = &vehicle->chassis[0];
    sp_build build = {.pivot_m = -unsteered_x(first)};
    double middle_m = 0;
    for (const sp_chassis *chassis = first; chassis < first + vehicle->chassis_count; chassis++) {
        middle_m += chassis->coupling_m[0] - chassis->hitch_m[0];
        build.behind_m = SP_MAX(build.behind_m, middle_m + chassis->size_m[0] / 2);
        build.width_m = SP_MAX(build.width_m, chassis->size_m[1]);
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
    if (tipping_mps2(first) < build.grip_mps2) {
        build.grip_mps2 = 0.7 * tipping_mps2(first); /* It swings past its lean as a turn begins. */
    }
    build.wheelbase_m = shares > 0 ? lever / shares : 0;
    build.swing_m2 = yaw_kg_m2(first, build.pivot_m) / build.mass_kg;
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
