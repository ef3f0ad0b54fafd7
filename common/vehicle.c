/* vehicle.c: reads and checks a vehicle's description. */
#include "common/vehicle.h"

#include <math.h>
#include <string.h>

#include "common/builtin.h"
#include "common/memory.h"

static void read_limits(sp_limits *limits, sp_fields *fields)
{
    limits->radius_m = sp_field_number(fields, "radius_m", SP_REQUIRED, 0, 50);
    limits->length_m = sp_field_number(fields, "length_m", 0, 0, 100);
    limits->width_m = sp_field_number(fields, "width_m", 0, 0, 100);
    if (2 * limits->radius_m + SP_MIN(limits->length_m, limits->width_m) < 0.02) {
        sp_field_fail(fields, "radius_m", "the vehicle must be at least 0.02 m long and wide");
    }
    limits->acceleration_mps2 = sp_field_number(fields, "acceleration_mps2", SP_REQUIRED, .01, 100);
    limits->braking_mps2 = sp_field_number(fields, "braking_mps2", SP_REQUIRED, 0.01, 100);
    limits->curvature_per_m = sp_field_number(fields, "curvature_per_m", SP_REQUIRED, 0.001, 100);
    limits->curvature_rate_per_m_s =
        sp_field_number(fields, "curvature_rate_per_m_s", SP_REQUIRED, 0.001, 1000);
    limits->grip_mps2 = sp_field_number(fields, "grip_mps2", SP_REQUIRED, 0.01, 100);
}

static void read_hull(sp_chassis *chassis, sp_fields fields)
{
    sp_field_numbers(&fields, "size_m", chassis->size_m, 3, 0.02, 100);
    chassis->mass_kg = sp_field_number(&fields, "mass_kg", SP_REQUIRED, 0.1, 1e6);
    memcpy(chassis->mass_size_m, chassis->size_m, sizeof chassis->size_m);
    if (sp_field(&fields, "mass_size_m") != NULL) {
        sp_field_numbers(&fields, "mass_size_m", chassis->mass_size_m, 3, 0.02, 100);
    }
    chassis->friction = sp_field_number(&fields, "friction", 0.5, 0, 10);
    sp_fields_close(&fields);
}

/* Unlike a default, an inherited value is not written back, so it follows later overrides. */
static void read_override(sp_fields *fields, const char *key, double *value, double min, double max)
{
    if (sp_field(fields, key) != NULL) {
        *value = sp_field_number(fields, key, SP_REQUIRED, min, max);
    }
}

static void read_tyre(sp_wheel *wheel, sp_fields *fields)
{
    read_override(fields, "radius_m", &wheel->radius_m, 0.01, 5);
    read_override(fields, "mass_kg", &wheel->mass_kg, 0.001, 1e4);
    read_override(fields, "friction", &wheel->friction, 0.01, 10);
    read_override(fields, "side_friction", &wheel->side_friction, 0.01, 10);
}

static void read_spring(sp_wheel *wheel, sp_fields *fields)
{
    read_override(fields, "spring_n_per_m", &wheel->spring_n_per_m, 0, 1e8);
    read_override(fields, "damping_ns_per_m", &wheel->damping_ns_per_m, 0, 1e7);
}

static sp_wheel read_wheel(sp_wheel wheel, sp_fields fields)
{
    sp_field_numbers(&fields, "at_m", wheel.at_m, 3, -100, 100);
    wheel.steer = sp_field_number(&fields, "steer", 0, -1, 1);
    read_tyre(&wheel, &fields);
    read_spring(&wheel, &fields);
    if (wheel.radius_m == 0 || wheel.mass_kg == 0) {
        sp_field_fail(&fields, wheel.radius_m == 0 ? "radius_m" : "mass_kg",
                      "is missing; give it here, or for all wheels in \"tyres\"");
    }
    if (wheel.side_friction == 0) {
        wheel.side_friction = wheel.friction;
    }
    sp_fields_close(&fields);
    return wheel;
}

static int opposite_of(const sp_chassis *chassis, const sp_wheel *wheel)
{
    for (int i = 0; i < chassis->wheel_count; i++) {
        const sp_wheel *other = &chassis->wheels[i];
        if (other != wheel && other->at_m[0] == wheel->at_m[0] &&
            other->at_m[1] == -wheel->at_m[1]) {
            return i;
        }
    }
    return -1;
}

static void read_chassis(sp_chassis *chassis, sp_fields *fields, size_t min_wheels)
{
    read_hull(chassis, sp_field_object(fields, "hull"));

    sp_wheel common = {.friction = 0.8};
    sp_fields tyres = sp_field_object(fields, "tyres");
    read_tyre(&common, &tyres);
    sp_fields_close(&tyres);
    sp_fields suspension = sp_field_object(fields, "suspension");
    read_spring(&common, &suspension);
    chassis->anti_sway_n_per_m = sp_field_number(&suspension, "anti_sway_n_per_m", 0, 0, 1e8);
    sp_fields_close(&suspension);

    chassis->wheel_count = (int)sp_field_list(fields, "wheels", min_wheels, SP_MAX_WHEELS);
    for (int i = 0; i < chassis->wheel_count; i++) {
        chassis->wheels[i] = read_wheel(common, sp_field_item(fields, "wheels", (size_t)i));
    }
    for (int i = 0; i < chassis->wheel_count; i++) {
        chassis->wheels[i].opposite = opposite_of(chassis, &chassis->wheels[i]);
    }

    sp_fields brakes = sp_field_object(fields, "brakes");
    chassis->brake_force_n = sp_field_number(&brakes, "force_n", 0, 0, 1e8);
    sp_fields_close(&brakes);
}

static void read_steering(sp_steering *steering, sp_fields fields)
{
    static const char *const kinds[] = {"wheels", "skid"};
    steering->skids = sp_field_choice(&fields, "kind", 0, kinds, SP_COUNT(kinds)) == 1;
    if (steering->skids) {
        steering->curvature_per_m =
            sp_field_number(&fields, "curvature_per_m", SP_REQUIRED, 0.001, 100);
        sp_field(&fields, "limit_rad"); /* It may come with a wheeled base. */
    } else {
        steering->limit_rad = sp_field_number(&fields, "limit_rad", 0.6, 0.01, 1.5);
    }
    steering->full_steer_s = sp_field_number(&fields, "full_steer_s", 2, 0.05, 600);
    steering->torque_nm = sp_field_number(&fields, "torque_nm", 2000, 0.001, 1e8);
    sp_fields_close(&fields);
}

static void read_motor(sp_drivetrain *train, sp_fields fields)
{
    train->point_count = (int)sp_field_list(&fields, "torque_curve", 2, SP_MAX_TORQUE_POINTS);
    for (int i = 0; i < train->point_count; i++) {
        sp_fields point = sp_field_item(&fields, "torque_curve", (size_t)i);
        train->rpm[i] = sp_field_number(&point, "rpm", SP_REQUIRED, 0, 1e5);
        train->torque_nm[i] = sp_field_number(&point, "nm", SP_REQUIRED, 0, 1e6);
        if (i > 0 && train->rpm[i] < train->rpm[i - 1] + 1) {
            sp_field_fail(&point, "rpm", "must be greater than that of the point before");
        }
        sp_fields_close(&point);
    }
    sp_fields_close(&fields);
}

static uint32_t read_driven_wheels(sp_fields *gear, int wheel_count)
{
    if (sp_field(gear, "wheels") == NULL) {
        return (uint32_t)((UINT64_C(1) << wheel_count) - 1);
    }
    double numbers[SP_MAX_WHEELS];
    size_t count = sp_field_list(gear, "wheels", 1, SP_MAX_WHEELS);
    sp_field_numbers(gear, "wheels", numbers, count, 0, wheel_count - 1);
    uint32_t wheels = 0;
    for (size_t i = 0; i < count; i++) {
        if (numbers[i] != floor(numbers[i])) {
            sp_field_fail(gear, "wheels", "must list wheels by their numbers, counted from 0");
        }
        wheels |= UINT32_C(1) << (int)numbers[i];
    }
    return wheels;
}

static void read_gear(sp_drivetrain *train, sp_fields fields, int wheel_count)
{
    sp_gear *gear = &train->gears[train->gear_count++];
    gear->ratio = sp_field_number(&fields, "ratio", SP_REQUIRED, -1000, 1000);
    gear->wheels = read_driven_wheels(&fields, wheel_count);
    bool follows_forward = gear > train->gears && gear[-1].ratio > 0;
    if (fabs(gear->ratio) < 0.01) {
        sp_field_fail(&fields, "ratio", "cannot be 0; neutral needs no entry");
    } else if (follows_forward && (gear->ratio < 0 || gear->ratio >= gear[-1].ratio)) {
        sp_field_fail(&fields, "ratio",
                      "list the reverse gears first, then the others from the greatest ratio down");
    }
    train->first_gear += gear->ratio < 0;
    sp_fields_close(&fields);
}

static void read_transmission(sp_drivetrain *train, sp_fields fields, int wheel_count)
{
    size_t gears = sp_field_list(&fields, "gears", 1, SP_MAX_GEARS);
    for (size_t i = 0; i < gears; i++) {
        read_gear(train, sp_field_item(&fields, "gears", i), wheel_count);
    }
    if (train->first_gear == train->gear_count) {
        sp_field_fail(&fields, "gears", "has no forward gear");
    }
    train->differential = sp_field_number(&fields, "differential", 1, 0.01, 1000);
    train->efficiency = sp_field_number(&fields, "efficiency", 0.7, 0.01, 1);
    double top_rpm = train->rpm[SP_MAX(train->point_count - 1, 0)];
    train->shift_up_rpm = sp_field_number(&fields, "shift_up_rpm", 0.9 * top_rpm, 0, 1e5);
    train->shift_down_rpm = sp_field_number(&fields, "shift_down_rpm", 0.35 * top_rpm, 0, 1e5);
    if (train->shift_down_rpm >= train->shift_up_rpm) {
        sp_field_fail(&fields, "shift_down_rpm", "must be less than shift_up_rpm");
    }
    sp_fields_close(&fields);
}

static void read_drag(sp_vehicle *vehicle, sp_fields fields)
{
    vehicle->drag_coefficient = sp_field_number(&fields, "coefficient", 0.5, 0, 10);
    vehicle->drag_area_m2 = sp_field_number(&fields, "area_m2", 0, 0, 1000);
    vehicle->rolling_ns_per_m = sp_field_number(&fields, "rolling_ns_per_m", 0, 0, 1e6);
    sp_fields_close(&fields);
}

static int count_steered(const sp_chassis *chassis)
{
    int count = 0;
    for (int i = 0; i < chassis->wheel_count; i++) {
        count += chassis->wheels[i].steer != 0;
    }
    return count;
}

static void read_trailer(sp_chassis *trailer, sp_fields fields)
{
    read_chassis(trailer, &fields, 1);
    if (count_steered(trailer) > 0) {
        sp_field_fail(&fields, "wheels", "those of a trailer cannot steer");
    }
    sp_field_numbers(&fields, "hitch_m", trailer->hitch_m, 3, -100, 100);
    sp_field_numbers(&fields, "coupling_m", trailer->coupling_m, 3, -100, 100);
    sp_fields_close(&fields);
}

static void check_controls(const sp_vehicle *vehicle, sp_fields *fields)
{
    const sp_chassis *chassis = &vehicle->chassis[0];
    int left = 0;
    int right = 0;
    for (int i = 0; i < chassis->wheel_count; i++) {
        left += chassis->wheels[i].at_m[1] > 0;
        right += chassis->wheels[i].at_m[1] < 0;
    }
    if (left == 0 || right == 0) {
        sp_field_fail(fields, "wheels", "it would fall over: it needs some on either side");
    } else if (!vehicle->steering.skids && count_steered(chassis) == 0) {
        sp_field_fail(fields, "wheels",
                      "none of them steers; give some a \"steer\", or set steering.kind to skid");
    } else if (vehicle->steering.skids &&
               (count_steered(chassis) > 0 || left + right < chassis->wheel_count)) {
        sp_field_fail(fields, "wheels",
                      "with skid steering each must be on one side, and none can have a \"steer\"");
    } else if (chassis->brake_force_n == 0) {
        sp_field_fail(fields, "brakes", "it could never stop; give it a force_n");
    }
}

static void read_mechanics(sp_vehicle *vehicle, sp_fields *fields)
{
    vehicle->chassis_count = 1;
    read_chassis(&vehicle->chassis[0], fields, 3);
    read_steering(&vehicle->steering, sp_field_object(fields, "steering"));
    read_motor(&vehicle->drivetrain, sp_field_object(fields, "motor"));
    read_transmission(&vehicle->drivetrain, sp_field_object(fields, "transmission"),
                      vehicle->chassis[0].wheel_count);
    read_drag(vehicle, sp_field_object(fields, "drag"));
    size_t trailers = sp_field_list(fields, "trailers", 0, SP_MAX_TRAILERS);
    for (size_t i = 0; i < trailers; i++) {
        read_trailer(&vehicle->chassis[vehicle->chassis_count++],
                     sp_field_item(fields, "trailers", i));
    }
    check_controls(vehicle, fields);
}

int sp_vehicle_read(sp_vehicle *vehicle, sp_fields *job, const char *key, const char *fallback)
{
    static const char *const models[] = {"mechanical", "kinematic"};
    *vehicle = (sp_vehicle){0};
    sp_fields fields = sp_builtin_open(job, key, "vehicle", fallback);
    vehicle->is_kinematic = sp_field_choice(&fields, "model", 0, models, SP_COUNT(models)) == 1;
    if (vehicle->is_kinematic) {
        read_limits(&vehicle->limits, &fields);
    } else {
        read_mechanics(vehicle, &fields);
    }
    return sp_fields_close(&fields);
}
