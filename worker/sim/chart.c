/* chart.c: draws the obstacles on a grid, and floods what is left. */
#include "worker/sim/chart.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

static sp_area joined(sp_area a, sp_area b)
{
    sp_point least = {SP_MIN(a.corner.x, b.corner.x), SP_MIN(a.corner.y, b.corner.y)};
    sp_point most = {SP_MAX(a.corner.x + a.size.x, b.corner.x + b.size.x),
                     SP_MAX(a.corner.y + a.size.y, b.corner.y + b.size.y)};
    return (sp_area){least, sp_minus(most, least)};
}

static sp_area all_of(const sp_layout *layout)
{
    sp_area all = layout->area;
    for (size_t i = 0; i < layout->shape_count; i++) {
        all = joined(all, sp_shape_bounds(&layout->shapes[i]));
    }
    for (uint32_t i = 0; i < layout->waypoint_count; i++) {
        all = joined(all, (sp_area){.corner = layout->waypoints[i]});
    }
    for (const sp_start *start = layout->starts; start < layout->starts + layout->start_count;
         start++) {
        all = joined(all, (sp_area){.corner = start->at});
        for (uint32_t i = 0; i < start->waypoint_count && layout->waypoint_count == 0; i++) {
            all = joined(all, (sp_area){.corner = start->waypoints[i]});
        }
    }
    return all;
}

int sp_chart_cell(const sp_chart *chart, sp_point at)
{
    int column = (int)sp_clamp((at.x - chart->corner.x) / chart->cell_m, 0, chart->columns - 1);
    int row = (int)sp_clamp((at.y - chart->corner.y) / chart->cell_m, 0, chart->rows - 1);
    return row * chart->columns + column;
}

static sp_point middle_of(const sp_chart *chart, int column, int row)
{
    return sp_along(chart->corner, (sp_point){(float)column + 0.5F, (float)row + 0.5F},
                    chart->cell_m);
}

sp_point sp_chart_middle(const sp_chart *chart, int cell)
{
    return middle_of(chart, cell % chart->columns, cell / chart->columns);
}

/* The cells under a shape's bounds. */
typedef struct patch {
    int first_column, last_column, first_row, last_row;
} patch;

static patch patch_under(const sp_chart *chart, sp_shape shape)
{
    sp_area bounds = sp_shape_bounds(&shape);
    int first = sp_chart_cell(chart, bounds.corner);
    int last = sp_chart_cell(chart, sp_along(bounds.corner, bounds.size, 1));
    return (patch){first % chart->columns, last % chart->columns, first / chart->columns,
                   last / chart->columns};
}

/* How many cells beside one with this much to spare are sure to be open too. Without passing over
 * them, a long diagonal wall would cost the whole chart. */
static int open_cells_beside(const sp_chart *chart, float spare_m, float open_m)
{
    const float slack_m = 0.05F; /* More than rounding can amount to. */
    return (int)sp_clamp((spare_m - open_m - slack_m) / chart->cell_m, 0, chart->columns);
}

static void draw(const sp_chart *chart, const sp_shape *shape, float needed_m, float open_m)
{
    sp_shape halo = *shape;
    halo.radius += needed_m + open_m;
    patch cells = patch_under(chart, halo);
    for (int row = cells.first_row; row <= cells.last_row; row++) {
        for (int column = cells.first_column; column <= cells.last_column; column++) {
            uint8_t *cell = &chart->room[row * chart->columns + column];
            if (*cell == 0) {
                continue;
            }
            sp_shape vehicle = sp_disc(middle_of(chart, column, row), needed_m);
            float spare_m = sp_gap_between(shape, &vehicle).width;
            double room =
                spare_m < 0 ? 0 : SP_MIN(1 + SP_CHART_OPEN * spare_m / open_m, SP_CHART_OPEN);
            *cell = SP_MIN(*cell, (uint8_t)room);
            column += open_cells_beside(chart, spare_m, open_m);
        }
    }
}

void sp_chart_init(sp_chart *chart, const sp_layout *layout, float half_width_m, float open_m,
                   float cell_m, int max_side)
{
    sp_area all = all_of(layout);
    float around_m = 2 * (half_width_m + open_m);
    cell_m = SP_MAX(cell_m, (SP_MAX(all.size.x, all.size.y) + 2 * around_m) / (float)max_side);
    around_m += 2 * cell_m;
    *chart = (sp_chart){
        .corner = {all.corner.x - around_m, all.corner.y - around_m},
        .cell_m = cell_m,
        .columns = (int)((all.size.x + 2 * around_m) / cell_m) + 1,
        .rows = (int)((all.size.y + 2 * around_m) / cell_m) + 1,
    };
    size_t cells = (size_t)chart->columns * (size_t)chart->rows;
    chart->room = memset(sp_alloc(cells, 1), SP_CHART_OPEN, cells);
    /* A way that just fits may miss the cells' middles; a thin wall must not slip between them. */
    float needed_m = SP_MAX(half_width_m - cell_m / 2, 0.51F * cell_m);
    for (size_t i = layout->post_count; i < layout->shape_count; i++) {
        draw(chart, &layout->shapes[i], needed_m, open_m);
    }
}

void sp_chart_free(sp_chart *chart)
{
    free(chart->regions);
    free(chart->room);
}

/* Gives a region's number to every cell that is joined to its first. Returns how many they are. */
static size_t flood(const sp_chart *chart, int first, int *queue)
{
    size_t count = 0;
    queue[count++] = first;
    for (size_t done = 0; done < count; done++) {
        int cell = queue[done];
        int column = cell % chart->columns;
        const int around[] = {
            column > 0 ? cell - 1 : cell,
            column < chart->columns - 1 ? cell + 1 : cell,
            cell >= chart->columns ? cell - chart->columns : cell,
            cell < (chart->rows - 1) * chart->columns ? cell + chart->columns : cell,
        };
        for (size_t i = 0; i < SP_COUNT(around); i++) {
            if (chart->room[around[i]] > 0 && chart->regions[around[i]] == 0) {
                chart->regions[around[i]] = chart->regions[first];
                queue[count++] = around[i];
            }
        }
    }
    return count;
}

uint32_t sp_chart_find_regions(sp_chart *chart, const sp_layout *layout)
{
    int cells = chart->columns * chart->rows;
    int *queue = sp_alloc((size_t)cells, sizeof *queue);
    chart->regions = sp_alloc((size_t)cells, sizeof *chart->regions);
    uint32_t largest = 0;
    size_t most = 0;
    for (int cell = 0; cell < cells; cell++) {
        if (chart->room[cell] == 0 || chart->regions[cell] != 0) {
            continue;
        }
        chart->regions[cell] = 1 + (uint32_t)cell;
        size_t held = 0;
        for (size_t i = flood(chart, cell, queue); i-- > 0;) {
            held += sp_layout_holds(layout, sp_chart_middle(chart, queue[i]));
        }
        if (held > most) {
            most = held;
            largest = chart->regions[cell];
        }
    }
    free(queue);
    return largest;
}

int sp_chart_nearest(const sp_chart *chart, sp_point at, float within_m, uint32_t region)
{
    int nearest = sp_chart_cell(chart, at);
    if (chart->room[nearest] > 0 && (region == 0 || chart->regions[nearest] == region)) {
        return nearest;
    }
    nearest = -1;
    patch cells = patch_under(chart, sp_disc(at, within_m));
    for (int row = cells.first_row; row <= cells.last_row; row++) {
        for (int column = cells.first_column; column <= cells.last_column; column++) {
            int cell = row * chart->columns + column;
            float distance_m = sp_distance(at, middle_of(chart, column, row));
            if (distance_m < within_m && chart->room[cell] > 0 &&
                (region == 0 || chart->regions[cell] == region)) {
                within_m = distance_m;
                nearest = cell;
            }
        }
    }
    return nearest;
}
