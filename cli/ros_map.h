/* ros_map.h: the YAML file that describes a map of ROS's map_server, for ROS 1 and 2. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

#include "common/buffer.h"

typedef struct sp_ros_map {
    sp_buffer image; /* Its path, as written. Owned, even after a failure. */
    double resolution_m;
    double origin[3]; /* x and y in metres, and the yaw. */
    double free_threshold;
    bool negate;
    bool is_raw; /* A pixel is the occupancy in percent. */
} sp_ros_map;

bool sp_is_ros_map_path(const char *path);

/* An error names the path, and the line or the key. */
int sp_ros_map_load(const char *path, sp_ros_map *map, sp_error *err);

/* False for a pixel, of 16 bits, that is occupied or unknown. */
bool sp_ros_map_is_free(const sp_ros_map *map, uint16_t shade);
