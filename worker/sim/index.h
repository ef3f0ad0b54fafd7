/* index.h: the spatial index: for each cell of a grid, the shapes within range of any point in it.
 *
 * A cell's list is made when it is first asked for, so a short task pays only for where it goes. */
#pragma once
#include <stdint.h>

#include "worker/sim/layout.h"

typedef struct sp_index {
    const sp_layout *layout;    /* Borrowed. */
    float range_m, box_range_m; /* For discs, and for all else. */
    float cell_m;
    sp_point corner;
    int columns, rows;
    float *reaches;   /* Of each shape, wherever a run puts it. */
    uint32_t *starts; /* Where in `lists` each cell's is, or 0 if it has not been made. */
    uint32_t *lists;  /* Each is its length, and then the shapes' numbers in ascending order. */
    size_t used, capacity;
} sp_index;

typedef struct sp_cell {
    sp_point middle;
    const uint32_t *shapes; /* Valid until the next look-up. */
    uint32_t count;
} sp_cell;

void sp_index_init(sp_index *index, const sp_layout *layout, float range_m, float box_range_m);
void sp_index_free(sp_index *index);

/* The cell that holds a finite point. */
sp_cell sp_index_cell(sp_index *index, sp_point at);
