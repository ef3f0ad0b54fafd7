/* channels.c: names what is known of a vehicle at one step. */
#include "cli/replay/channels.h"

_Static_assert(SP_SENSES == 6, "the player looks for a channel for each of a controller's inputs");

sp_readings sp_read_vehicle(const sp_trace_vehicle *vehicle)
{
    const double *senses = vehicle->senses.values;
    double if_sensed = vehicle->senses.has_obstacle ? 1 : NAN;
    return (sp_readings){{
        {"x_m", 3, vehicle->bodies[0].at.x},
        {"y_m", 3, vehicle->bodies[0].at.y},
        {"ground_m", 2, vehicle->ground_m},
        {"heading_rad", 4, vehicle->heading_rad},
        {"tilt_rad", 3, vehicle->tilt_rad},
        {"speed_mps", 3, vehicle->speed_mps},
        {"curvature_per_m", 4, vehicle->curvature},
        {"waypoint_x_m", 2, vehicle->waypoint.x},
        {"waypoint_y_m", 2, vehicle->waypoint.y},
        {"target_x_m", 2, vehicle->target.x},
        {"target_y_m", 2, vehicle->target.y},
        {"obstacle_x_m", 2, if_sensed * vehicle->obstacle.x},
        {"obstacle_y_m", 2, if_sensed * vehicle->obstacle.y},
        /* These six are named as a controller names its inputs. */
        {"target_angle", 4, senses[SP_TARGET_ANGLE]},
        {"target_distance", 3, senses[SP_TARGET_DISTANCE]},
        {"obstacle_angle", 4, if_sensed * senses[SP_OBSTACLE_ANGLE]},
        {"obstacle_distance", 3, if_sensed * senses[SP_OBSTACLE_DISTANCE]},
        {"speed", 3, senses[SP_SPEED]},
        {"obstacle_time", 3,
         if_sensed * sp_obstacle_time_s(senses[SP_OBSTACLE_DISTANCE], senses[SP_SPEED])},
        {"command_turn", 5, vehicle->command.turn},
        {"command_speed", 4, vehicle->command.speed},
        {"command_steer", 4, vehicle->command.steer},
        {"command_throttle", 4, vehicle->command.throttle},
        {"command_brake", 4, vehicle->command.brake},
        {"in_encounter", 0, vehicle->in_encounter},
        {"collisions", 0, vehicle->collisions},
        {"arrivals", 0, vehicle->arrivals},
    }};
}
