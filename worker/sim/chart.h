/* chart.h: a grid of where a vehicle fits, and which of those places it can get between.
 *
 * It shows the obstacles where they are written, and leaves out the posts, which give way. */
#pragma once
#include "worker/sim/layout.h"

enum {
    SP_CHART_OPEN = 255
};

typedef struct sp_chart {
    sp_point corner;
    float cell_m;
    int columns, rows;
    /* For each cell, 0 if the vehicle does not fit. From there it rises with the room to spare, to
     * SP_CHART_OPEN at the distance that the chart was made for. */
    uint8_t *room;
    uint32_t *regions; /* Alike for cells that are joined, and 0 for those without room. */
} sp_chart;

/* Covers the area and all that the course lists, with a way around it. The cells are of the size
 * asked for unless that would make more than max_side of them. */
void sp_chart_init(sp_chart *chart, const sp_layout *layout, float half_width_m, float open_m,
                   float cell_m, int max_side);
void sp_chart_free(sp_chart *chart);

/* Fills in the regions, and returns the one with most cells in the course's area. */
uint32_t sp_chart_find_regions(sp_chart *chart, const sp_layout *layout);

/* The cell that holds a finite point, or the nearest one. */
int sp_chart_cell(const sp_chart *chart, sp_point at);
sp_point sp_chart_middle(const sp_chart *chart, int cell);

/* The nearest cell with room within a distance of a point, or -1. Unless `region` is 0, it must be
 * in that region. */
int sp_chart_nearest(const sp_chart *chart, sp_point at, float within_m, uint32_t region);
