/* map.c: turns a grid of blocked cells into few boxes: like runs in successive rows make one. */
#include <stdlib.h>

#include "common/memory.h"
#include "worker/sim/layout.h"

/* A box that later rows may lengthen. It is filed under its first column. */
typedef struct open_box {
    int columns;
    int first_row, end_row;
} open_box;

/* Rows are counted from the top, as in an image. */
static sp_shape box_of(const sp_map *map, int column, open_box cells)
{
    sp_point axis = sp_direction(map->heading_rad);
    double along_m = (column + cells.columns / 2.0) * map->cell_m;
    double across_m =
        ((double)json_array_size(map->rows) - (cells.first_row + cells.end_row) / 2.0) *
        map->cell_m;
    return (sp_shape){
        .at = {(float)(map->origin_m[0] + along_m * axis.x - across_m * axis.y),
               (float)(map->origin_m[1] + along_m * axis.y + across_m * axis.x)},
        .axis = axis,
        .half_length = (float)(cells.columns * map->cell_m / 2),
        .half_width = (float)((cells.end_row - cells.first_row) * map->cell_m / 2),
    };
}

sp_shape sp_map_extent(const sp_map *map)
{
    return box_of(map, 0, (open_box){map->columns, 0, (int)json_array_size(map->rows)});
}

static void close_box(const sp_map *map, int column, open_box box, sp_buffer *shapes)
{
    if (box.columns > 0) {
        sp_shape shape = box_of(map, column, box);
        sp_buffer_add(shapes, &shape, sizeof shape);
    }
}

static void add_run(const sp_map *map, open_box *boxes, int row, int column, int columns,
                    sp_buffer *shapes)
{
    open_box *box = &boxes[column];
    if (box->columns != columns || box->end_row != row) {
        close_box(map, column, *box, shapes);
        *box = (open_box){columns, row, row};
    }
    box->end_row++;
}

void sp_map_add_boxes(const sp_map *map, sp_buffer *shapes)
{
    open_box *boxes = sp_alloc((size_t)map->columns, sizeof *boxes);
    for (int row = 0; row < (int)json_array_size(map->rows); row++) {
        const char *text = json_string_value(json_array_get(map->rows, (size_t)row));
        int blocked = 0; /* Cells just before this column. */
        for (int column = 0, run = 1; run > 0; column += run) {
            bool is_blocked = false;
            run = sp_map_next_run(&text, &is_blocked);
            if (!is_blocked && blocked > 0) {
                add_run(map, boxes, row, column - blocked, blocked, shapes);
            }
            blocked = is_blocked ? blocked + run : 0;
        }
    }
    for (int column = 0; column < map->columns; column++) {
        close_box(map, column, boxes[column], shapes);
    }
    free(boxes);
}
