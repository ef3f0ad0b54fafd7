/* planner.h: the A* half of the hybrid Fuzzy A* in chapter 6 of Gerdelan's thesis (2011).
 *
 * It finds a way to a waypoint over a chart, and names the point on it that the fuzzy layer is to
 * steer for. A metre of the way costs more near an obstacle and on a slope. */
#pragma once
#include "common/job.h"
#include "worker/sim/chart.h"

/* A way as a checkpoint holds it: the same ends always give the same cells. */
typedef struct sp_way {
    sp_point from;
    uint32_t reached; /* The cell of it that was last aimed at. */
} sp_way;

/* The cells between two others. A zeroed one is empty, and free(cells) frees it. */
typedef struct sp_path {
    bool is_known;
    int first, last;
    int *cells;
    uint32_t count; /* 0 if there is no way. */
} sp_path;

typedef struct sp_planner sp_planner;

sp_planner *sp_planner_new(const sp_planner_settings *settings, const sp_layout *layout,
                           float half_width_m);
void sp_planner_free(sp_planner *planner);

/* Where to steer, and within what distance of that to ask again. */
typedef struct sp_aim {
    sp_point at;
    float reach_m;
} sp_aim;

/* The furthest point of the way that a vehicle has in plain view. One that has lost sight of its
 * way is given a new one. *path spares the search while the way stays the same. */
sp_aim sp_planner_aim(sp_planner *planner, sp_way *way, sp_path *path, sp_point at, sp_point goal);
