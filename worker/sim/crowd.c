/* crowd.c: a grid of linked lists that wraps around, and so needs no bounds. */
#include "worker/sim/crowd.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

static uint64_t cell_of(const sp_crowd *crowd, float coordinate_m)
{
    return (uint64_t)(int64_t)floorf(coordinate_m / crowd->range_m);
}

static uint32_t *head_of(sp_crowd *crowd, uint64_t column, uint64_t row)
{
    return &crowd->heads[row % SP_CROWD_SIDE][column % SP_CROWD_SIDE];
}

void sp_crowd_clear(sp_crowd *crowd, float range_m)
{
    memset(crowd->heads, 0, sizeof crowd->heads);
    crowd->count = 0;
    crowd->range_m = range_m;
}

void sp_crowd_add(sp_crowd *crowd, sp_shape shape, int owner)
{
    if (crowd->count == crowd->capacity) {
        crowd->capacity = SP_MAX(2 * crowd->capacity, 16);
        crowd->members = sp_resize(crowd->members, crowd->capacity, sizeof *crowd->members);
        crowd->found = sp_resize(crowd->found, crowd->capacity, sizeof *crowd->found);
    }
    uint32_t *head = head_of(crowd, cell_of(crowd, shape.at.x), cell_of(crowd, shape.at.y));
    crowd->members[crowd->count++] = (sp_member){shape, owner, *head};
    *head = crowd->count;
}

void sp_crowd_free(sp_crowd *crowd)
{
    free(crowd->members);
    free(crowd->found);
}

uint32_t sp_crowd_find(sp_crowd *crowd, sp_point at)
{
    uint64_t first_column = cell_of(crowd, at.x) - 1;
    uint64_t first_row = cell_of(crowd, at.y) - 1;
    uint32_t count = 0;
    for (uint64_t i = 0; i < 9; i++) {
        uint32_t next = *head_of(crowd, first_column + i % 3, first_row + i / 3);
        for (; next != 0; next = crowd->members[next - 1].next) {
            sp_point offset = sp_minus(crowd->members[next - 1].shape.at, at);
            crowd->found[count] = next - 1;
            count += sp_dot(offset, offset) <= crowd->range_m * crowd->range_m;
        }
    }
    return count;
}
