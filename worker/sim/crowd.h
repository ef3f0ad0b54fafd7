/* crowd.h: shapes that move, and which of them are near a point, in time linear in their number.
 *
 * A zeroed sp_crowd is ready to be cleared. What is found depends on the shapes alone. */
#pragma once
#include <stddef.h>
#include <stdint.h>

#include "worker/sim/geometry.h"

enum {
    SP_CROWD_SIDE = 32 /* Cells, after which the grid repeats. */
};

typedef struct sp_member {
    sp_shape shape;
    int owner;     /* Whatever the caller wants to know it by. */
    uint32_t next; /* In its cell. This and `heads` are one more than an index, or 0. */
} sp_member;

typedef struct sp_crowd {
    float range_m;
    uint32_t count, capacity;
    sp_member *members;
    uint32_t *found;
    uint32_t heads[SP_CROWD_SIDE][SP_CROWD_SIDE];
} sp_crowd;

void sp_crowd_clear(sp_crowd *crowd, float range_m);
void sp_crowd_add(sp_crowd *crowd, sp_shape shape, int owner);
void sp_crowd_free(sp_crowd *crowd);

/* Lists in crowd->found the members whose middles are within range, and returns their count. */
uint32_t sp_crowd_find(sp_crowd *crowd, sp_point at);
