/* scenarios.h: a short job for each thing that the simulation can do. */
#pragma once
#include "tests/unit/sim/support.h"

#define CROWDED                                                                                    \
    "'size_m': [120, 120], 'waypoint_spacing_m': [15, 40], 'scatter': {'discs': 60, 'walls': 4}"

#define YARD                                                                                       \
    "'name': 'yard', 'map': {'cell_m': 4, 'rows': ['20#', '#18.#', '#8.#9.#', '#8.#9.#', "         \
    "'#18.#', "                                                                                    \
    "'#18.#', '#18.#', '#18.#', '#18.#', '20#']}, 'discs': [{'at_m': [20, 20], 'radius_m': 2}], "  \
    "'boxes': [{'at_m': [55, 15], 'size_m': [8, 3], 'heading_rad': 0.5}]"

/* Three sets overlap here, which takes the kernel's longer way. */
#define OVERLAPPING                                                                                \
    "'controller': {'inputs': {'target_angle': {'falls': [0.1, 0.9]}, 'obstacle_distance': "       \
    "{'rises': [2, 25]}}}"

static const char *const scenarios[] = {
    "'vehicle': 'disc', 'course': {'run_s': 30, " CROWDED "}",
    "'vehicle': 'disc', 'course': {'run_s': 30, " CROWDED "}, " OVERLAPPING
    ", 'fitness': {'measure': 'printed'}",
    QUICK_JEEP ", 'physics': 'kinematic', 'course': {'run_s': 30, " CROWDED "}",
    QUICK_JEEP ", 'course': {'run_s': 12, 'leg_s': 2, " CROWDED "}",
    "'vehicle': 'tracked', 'course': {'run_s': 6, 'leg_s': 2, " CROWDED "}",
    "'vehicle': 'jeep_trailer', 'course': {'vehicles': 3, 'run_s': 5, 'leg_s': 2, " CROWDED "}",
    "'vehicle': 'disc', 'course': {'vehicles': 5, 'run_s': 15, " CROWDED "}",
    QUICK_JEEP ", 'physics': 'kinematic', 'course': {'vehicles': 70, 'run_s': 1, 'leg_s': 0.5}",
    "'vehicle': 'disc', 'course': {'base': 'hills', 'run_s': 30}",
    QUICK_JEEP ", 'course': {'base': 'hills', 'run_s': 10, 'leg_s': 2}",
    QUICK_JEEP
    ", 'start': '" RECKLESS
    "', 'course': {'base': 'forest', 'run_s': 15, 'leg_s': 2, 'jitter': {'obstacles_m': 1}}",
    "'vehicle': 'disc', 'course': 'forest'",
    "'vehicle': 'disc', 'controller': 'gremlin', 'course': {'base': 'hills', 'run_s': 30}",
    QUICK_JEEP ", 'controller': 'gremlin', 'physics': 'kinematic', 'course': {'run_s': 30, " CROWDED
               "}",
    QUICK_JEEP ", 'controller': 'gremlin', 'course': {'base': 'forest', 'run_s': 8, 'leg_s': 2}",
    "'vehicle': 'disc', 'planner': true, 'course': {" YARD ", 'run_s': 30, 'vehicles': 2}",
    "'vehicle': 'disc', 'course': [{'run_s': 20}, {'base': 'hills', 'run_s': 20}, {" YARD
    ", 'run_s': 20}]",
    "'vehicle': 'disc', 'course': {" YARD ", 'run_s': 30, 'waypoints_m': [[8, 8], [70, 30], [10, "
    "30]], 'jitter': {'obstacles_m': 1, 'waypoints_m': 3}}",
};
