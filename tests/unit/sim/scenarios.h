/* scenarios.h: a short job for each thing that the simulation can do. */
#pragma once
#include "tests/unit/sim/support.h"

#define CROWDED                                                                                    \
    "'size_m': [120, 120], 'waypoint_spacing_m': [15, 40], 'scatter': {'discs': 60, 'walls': 4}"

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
};
