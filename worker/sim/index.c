/* index.c: builds and keeps the cells' lists. */
#include "worker/sim/index.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define CELLS_IN_RANGE 2.5F /* Smaller cells hold fewer shapes, but are left more often. */
#define MAX_CELLS_A_SIDE 256
#define MAX_KEPT (1 << 20) /* Entries of all the lists, past which they are forgotten. */
#define SLACK_M 0.05F      /* More than rounding can amount to. */

void sp_index_init(sp_index *index, const sp_layout *layout, float range_m, float box_range_m)
{
    *index = (sp_index){.layout = layout,
                        .range_m = range_m + SLACK_M,
                        .box_range_m = box_range_m + SLACK_M,
                        .used = 1};
    index->reaches = sp_alloc(layout->shape_count, sizeof *index->reaches);
    sp_point least = layout->shape_count > 0 ? layout->shapes[0].at : (sp_point){0, 0};
    sp_point most = least;
    for (uint32_t i = 0; i < layout->shape_count; i++) {
        sp_shape envelope = sp_layout_envelope(layout, i);
        sp_point at = envelope.at;
        index->reaches[i] = sp_shape_reach(&envelope);
        float seen_m = index->reaches[i] + index->box_range_m;
        least = (sp_point){SP_MIN(least.x, at.x - seen_m), SP_MIN(least.y, at.y - seen_m)};
        most = (sp_point){SP_MAX(most.x, at.x + seen_m), SP_MAX(most.y, at.y + seen_m)};
    }
    sp_point size = sp_minus(most, least);
    index->corner = least;
    index->cell_m = SP_MAX(range_m / CELLS_IN_RANGE, SP_MAX(size.x, size.y) / MAX_CELLS_A_SIDE);
    index->columns = (int)(size.x / index->cell_m) + 1;
    index->rows = (int)(size.y / index->cell_m) + 1;
    index->starts = sp_alloc((size_t)index->columns * (size_t)index->rows, sizeof *index->starts);
}

void sp_index_free(sp_index *index)
{
    free(index->reaches);
    free(index->starts);
    free(index->lists);
}

static void make_room_for_a_list(sp_index *index)
{
    if (index->used > MAX_KEPT) {
        size_t cells = (size_t)index->columns * (size_t)index->rows;
        memset(index->starts, 0, cells * sizeof *index->starts);
        index->used = 1;
    }
    size_t needed = index->used + 1 + index->layout->shape_count;
    if (needed > index->capacity) {
        index->capacity = 2 * needed;
        index->lists = sp_resize(index->lists, index->capacity, sizeof *index->lists);
    }
}

static uint32_t make_list(sp_index *index, sp_point middle)
{
    make_room_for_a_list(index);
    float half_m = index->cell_m / 2;
    sp_shape cell = {.at = middle, .axis = {1, 0}, .half_length = half_m, .half_width = half_m};
    float seen_m = index->box_range_m + sp_shape_reach(&cell);

    uint32_t start = (uint32_t)index->used;
    uint32_t *list = &index->lists[start];
    uint32_t count = 0;
    for (uint32_t i = 0; i < index->layout->shape_count; i++) {
        const sp_shape *shape = &index->layout->shapes[i];
        sp_point offset = sp_minus(shape->at, middle);
        float far_m = seen_m + index->reaches[i];
        if (sp_dot(offset, offset) > far_m * far_m) {
            continue;
        }
        sp_shape envelope = sp_layout_envelope(index->layout, i);
        if (sp_gap_between(&cell, &envelope).width <=
            (sp_shape_is_disc(shape) ? index->range_m : index->box_range_m)) {
            list[++count] = i;
        }
    }
    list[0] = count;
    index->used += 1 + count;
    return start;
}

sp_cell sp_index_cell(sp_index *index, sp_point at)
{
    float column = (at.x - index->corner.x) / index->cell_m;
    float row = (at.y - index->corner.y) / index->cell_m;
    if (!(column >= 0 && column < (float)index->columns && row >= 0 && row < (float)index->rows)) {
        /* Nothing is in range here, but a cell further in may begin at once. */
        sp_point whole = {floorf(column) + 0.5F, floorf(row) + 0.5F};
        return (sp_cell){.middle = sp_along(index->corner, whole, index->cell_m)};
    }
    sp_point whole = {(float)(int)column + 0.5F, (float)(int)row + 0.5F};
    sp_point middle = sp_along(index->corner, whole, index->cell_m);
    size_t cell = (size_t)row * (size_t)index->columns + (size_t)column;
    if (index->starts[cell] == 0) {
        index->starts[cell] = make_list(index, middle);
    }
    const uint32_t *list = &index->lists[index->starts[cell]];
    return (sp_cell){middle, list + 1, list[0]};
}
