/* terrain.h: the height of the ground. */
#pragma once
#include "common/course.h"
#include "worker/sim/geometry.h"

/* Heights on a grid; the ground beyond it is level, at 0. */
typedef struct sp_heights {
    int columns, rows; /* 0 on a flat course. */
    sp_point corner;   /* Where the first sample is. */
    sp_point cell_m;
    float *z_m; /* Row after row; x grows along a row, and y from one row to the next. */
} sp_heights;

typedef struct sp_ground {
    float z_m;
    sp_point gradient; /* The rise per metre along x and y. */
} sp_ground;

/* The grid goes on past the area, where it sinks gently to 0. The caller frees z_m. */
sp_heights sp_terrain_make(const sp_course *course, sp_area area);

bool sp_terrain_covers(const sp_heights *terrain, sp_point at);
sp_ground sp_terrain_at(const sp_heights *terrain, sp_point at);
