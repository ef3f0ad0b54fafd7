/* planner.c: A* over a chart, and a point to steer for on what it finds. */
#include "worker/sim/planner.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define USUAL_SIDE 256
#define MAX_SIDE 700
#define CRAMPED_COST 4 /* More, for a metre right beside an obstacle, than for one in the open. */
#define KEPT_PATHS 64  /* The individuals of a generation drive the same routes. */

typedef struct node {
    uint32_t search; /* The rest is from that search. */
    float cost;
    int previous;
} node;

typedef struct entry {
    float estimate, cost;
    int cell;
} entry;

struct sp_planner {
    sp_chart chart;
    float lookahead_m, reach_m, slope_weight;
    float *z_m; /* Of each cell. */
    node *nodes;
    uint32_t search;
    entry *heap;
    size_t heap_count, heap_capacity;
    sp_path kept[KEPT_PATHS];
};

static size_t cell_count(const sp_chart *chart)
{
    return (size_t)chart->columns * (size_t)chart->rows;
}

sp_planner *sp_planner_new(const sp_planner_settings *settings, const sp_layout *layout,
                           float half_width_m)
{
    sp_planner *planner = sp_alloc(1, sizeof *planner);
    sp_chart *chart = &planner->chart;
    const sp_course *course = layout->course;
    bool has_cell = settings->cell_m > 0;
    float berth_m = (float)(settings->berth_m > 0 ? settings->berth_m : course->sight_m / 4);
    sp_chart_init(chart, layout, half_width_m, berth_m,
                  has_cell ? (float)settings->cell_m : half_width_m,
                  has_cell ? MAX_SIDE : USUAL_SIDE);
    double lookahead_m = settings->lookahead_m > 0 ? settings->lookahead_m : course->sight_m;
    planner->lookahead_m = SP_MAX((float)lookahead_m, 3 * chart->cell_m);
    planner->reach_m = (float)course->reach_m;
    planner->slope_weight = (float)settings->slope_weight;
    planner->nodes = sp_alloc(cell_count(chart), sizeof *planner->nodes);
    planner->z_m = sp_alloc(cell_count(chart), sizeof *planner->z_m);
    for (int cell = 0; cell < (int)cell_count(chart) && layout->terrain.z_m != NULL; cell++) {
        planner->z_m[cell] = sp_terrain_at(&layout->terrain, sp_chart_middle(chart, cell)).z_m;
    }
    return planner;
}

void sp_planner_free(sp_planner *planner)
{
    if (planner == NULL) {
        return;
    }
    for (size_t i = 0; i < KEPT_PATHS; i++) {
        free(planner->kept[i].cells);
    }
    free(planner->heap);
    free(planner->nodes);
    free(planner->z_m);
    sp_chart_free(&planner->chart);
    free(planner);
}

static void push(sp_planner *planner, entry added)
{
    if (planner->heap_count == planner->heap_capacity) {
        planner->heap_capacity = SP_MAX(2 * planner->heap_capacity, 256);
        planner->heap = sp_resize(planner->heap, planner->heap_capacity, sizeof *planner->heap);
    }
    entry *heap = planner->heap;
    size_t at = planner->heap_count++;
    for (; at > 0 && added.estimate < heap[(at - 1) / 2].estimate; at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
    }
    heap[at] = added;
}

static entry pop(sp_planner *planner)
{
    entry *heap = planner->heap;
    entry least = heap[0];
    size_t count = --planner->heap_count;
    size_t at = 0;
    for (size_t child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1].estimate < heap[child].estimate;
        if (heap[count].estimate <= heap[child].estimate) {
            break;
        }
        heap[at] = heap[child];
    }
    heap[at] = heap[count];
    return least;
}

/* Costs are in cells of level, open ground. */
static float cost_of_step(const sp_planner *planner, int from, int to, float length)
{
    float cramped = 1 - (float)planner->chart.room[to] / SP_CHART_OPEN;
    float rise = fabsf(planner->z_m[to] - planner->z_m[from]) / planner->chart.cell_m;
    return length * (1 + CRAMPED_COST * cramped * cramped) + planner->slope_weight * rise;
}

/* Over level, open ground, in straight and diagonal steps. */
static float least_cost(int columns_apart, int rows_apart)
{
    int longer = SP_MAX(abs(columns_apart), abs(rows_apart));
    int shorter = SP_MIN(abs(columns_apart), abs(rows_apart));
    return (float)longer + 0.4142F * (float)shorter;
}

static void expand(sp_planner *planner, entry from, int last)
{
    const sp_chart *chart = &planner->chart;
    int column = from.cell % chart->columns;
    int row = from.cell / chart->columns;
    for (int y = SP_MAX(row - 1, 0); y <= SP_MIN(row + 1, chart->rows - 1); y++) {
        for (int x = SP_MAX(column - 1, 0); x <= SP_MIN(column + 1, chart->columns - 1); x++) {
            int cell = y * chart->columns + x;
            if (chart->room[cell] == 0 || chart->room[y * chart->columns + column] == 0 ||
                chart->room[row * chart->columns + x] == 0) {
                continue;
            }
            float cost = from.cost + cost_of_step(planner, from.cell, cell,
                                                  x != column && y != row ? 1.4142F : 1);
            node *next = &planner->nodes[cell];
            if (next->search != planner->search || cost < next->cost * 0.99999F) {
                *next = (node){planner->search, cost, from.cell};
                float left = least_cost(x - last % chart->columns, y - last / chart->columns);
                push(planner, (entry){cost + left, cost, cell});
            }
        }
    }
}

static bool search(sp_planner *planner, int first, int last)
{
    if (++planner->search == 0) {
        memset(planner->nodes, 0, cell_count(&planner->chart) * sizeof *planner->nodes);
        planner->search = 1;
    }
    planner->nodes[first] = (node){planner->search, 0, -1};
    planner->heap_count = 0;
    push(planner, (entry){0, 0, first});
    while (planner->heap_count > 0) {
        entry best = pop(planner);
        if (best.cell == last) {
            return true;
        }
        if (best.cost == planner->nodes[best.cell].cost) { /* Unless a cheaper way came since. */
            expand(planner, best, last);
        }
    }
    return false;
}

static void find_path(sp_planner *planner, int first, int last, sp_path *path)
{
    *path = (sp_path){true, first, last, path->cells, 0};
    if (first < 0 || last < 0 || !search(planner, first, last)) {
        return;
    }
    for (int cell = last; cell >= 0; cell = planner->nodes[cell].previous) {
        path->count++;
    }
    path->cells = sp_resize(path->cells, path->count, sizeof *path->cells);
    uint32_t at = path->count;
    for (int cell = last; cell >= 0; cell = planner->nodes[cell].previous) {
        path->cells[--at] = cell;
    }
}

static bool joins(const sp_path *path, int first, int last)
{
    return path->is_known && path->first == first && path->last == last;
}

static void recall_path(sp_planner *planner, sp_point from, sp_point goal, sp_path *path)
{
    const sp_chart *chart = &planner->chart;
    int first = sp_chart_nearest(chart, from, 3 * chart->cell_m, 0);
    int last = sp_chart_nearest(chart, goal, planner->reach_m + chart->cell_m, 0);
    if (joins(path, first, last)) {
        return;
    }
    sp_path *kept = &planner->kept[sp_mix((uint64_t)first << 32 ^ (uint64_t)last) % KEPT_PATHS];
    if (!joins(kept, first, last)) {
        find_path(planner, first, last, kept);
    }
    int *cells = sp_resize(path->cells, kept->count + 1, sizeof *cells);
    for (uint32_t i = 0; i < kept->count; i++) {
        cells[i] = kept->cells[i];
    }
    *path = *kept;
    path->cells = cells;
}

/* Whether the straight line keeps at least half the room that its ends have. */
static bool is_in_view(const sp_chart *chart, sp_point from, int cell)
{
    sp_point to = sp_chart_middle(chart, cell);
    int own_room = chart->room[sp_chart_cell(chart, from)];
    int least = SP_MAX(SP_MIN(own_room, chart->room[cell]) / 2, 1);
    int steps = (int)(2 * sp_distance(from, to) / chart->cell_m) + 1;
    /* A vehicle against a wall is in a cell without room, and must first get out of that. */
    for (int i = own_room == 0 ? 3 : 1; i < steps; i++) {
        sp_point at = sp_along(from, sp_minus(to, from), (float)i / (float)steps);
        if (chart->room[sp_chart_cell(chart, at)] < least) {
            return false;
        }
    }
    return true;
}

/* Moves way->reached to the furthest cell in view, or returns false. */
static bool look_along(const sp_planner *planner, sp_way *way, const sp_path *path, sp_point at)
{
    const sp_chart *chart = &planner->chart;
    int64_t span = (int64_t)(2 * planner->lookahead_m / chart->cell_m);
    int64_t least = SP_MAX((int64_t)way->reached - span, 0);
    for (int64_t i = SP_MIN(way->reached + span, (int64_t)path->count - 1); i >= least; i--) {
        if (sp_distance(at, sp_chart_middle(chart, path->cells[i])) <= planner->lookahead_m &&
            is_in_view(chart, at, path->cells[i])) {
            way->reached = (uint32_t)i;
            return true;
        }
    }
    return false;
}

sp_aim sp_planner_aim(sp_planner *planner, sp_way *way, sp_path *path, sp_point at, sp_point goal)
{
    recall_path(planner, way->from, goal, path);
    bool has_view = look_along(planner, way, path, at);
    if (!has_view && path->count > 0) {
        *way = (sp_way){.from = at};
        recall_path(planner, at, goal, path);
        has_view = look_along(planner, way, path, at);
    }
    if (!has_view || way->reached + 1 == path->count) {
        return (sp_aim){goal, planner->reach_m};
    }
    sp_point aim = sp_chart_middle(&planner->chart, path->cells[way->reached]);
    return (sp_aim){aim, SP_MAX(0.85F * sp_distance(at, aim), planner->chart.cell_m)};
}
