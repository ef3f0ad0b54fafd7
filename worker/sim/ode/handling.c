/* handling.c: a vehicle's mass, grip and steering geometry. */
#include "worker/sim/ode/handling.h"

#include "common/memory.h"
#include "worker/sim/geometry.h"

#define RIGID 1e9 /* The spring and the damper of a mount that has none. */
#define LEAST_DECAY_PER_S 0.25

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

/* How a hull stands on its wheels, as seen from ahead. */
typedef struct stance {
    double half_track_m, height_m;
    double upright_nm_per_rad, damping_nms_per_rad; /* Against a lean. */
} stance;

static stance stance_of(const sp_chassis *chassis)
{
    stance s = {.height_m = 0.01, .upright_nm_per_rad = 1};
    for (const sp_wheel *wheel = chassis->wheels; wheel < chassis->wheels + chassis->wheel_count;
         wheel++) {
        bool is_sprung = wheel->spring_n_per_m > 0;
        double spring_n_per_m = is_sprung ? wheel->spring_n_per_m : RIGID;
        double out_m = wheel->at_m[1];
        s.half_track_m += fabs(out_m) / chassis->wheel_count;
        s.height_m = SP_MAX(s.height_m, wheel->radius_m - wheel->at_m[2]);
        s.upright_nm_per_rad += (spring_n_per_m + 2 * chassis->anti_sway_n_per_m) * out_m * out_m;
        s.damping_nms_per_rad += (is_sprung ? wheel->damping_ns_per_m : RIGID) * out_m * out_m;
    }
    return s;
}

/* A rigid body tips when the sideways pull leans its weight past the wheels. One on springs leans
 * out, which tips it sooner. */
static double tipping_mps2(const sp_chassis *chassis)
{
    stance s = stance_of(chassis);
    double lean = chassis->mass_kg * SP_GRAVITY_MPS2 * s.height_m / s.upright_nm_per_rad;
    return SP_GRAVITY_MPS2 * s.half_track_m / s.height_m / (1 + 2 * lean);
}

/* A weave in time with the hull's sway builds that up until the dampers take what it adds. At this
 * rate of change, the worst weave leans the hull half as far as a steady pull of grip_mps2. It may
 * be no more, since it can come on top of a turn. */
static double safe_jerk_mps3(const sp_chassis *chassis, double grip_mps2)
{
    stance s = stance_of(chassis);
    const double *size_m = chassis->mass_size_m;
    double own_m2 = (size_m[1] * size_m[1] + size_m[2] * size_m[2]) / 12;
    double roll_kg_m2 = chassis->mass_kg * (own_m2 + s.height_m * s.height_m);
    double decay_per_s = SP_MAX(s.damping_nms_per_rad / (2 * roll_kg_m2), LEAST_DECAY_PER_S);
    return SP_PI / 4 * decay_per_s * grip_mps2;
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
        build.jerk_mps3 = safe_jerk_mps3(first, build.grip_mps2);
    }
    build.wheelbase_m = shares > 0 ? lever / shares : 0;
    build.swing_m2 = yaw_kg_m2(first, build.pivot_m) / build.mass_kg;
    return build;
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
