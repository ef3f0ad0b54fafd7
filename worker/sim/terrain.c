/* terrain.c: makes a course's heights from its samples, hills and craters, and looks them up. */
#include "worker/sim/terrain.h"

#include "common/memory.h"
#include "worker/sim/draws.h"

#define SAMPLES_A_SIDE 161 /* Of the area, when the course gives no samples. */

static int skirt_of(int samples)
{
    return samples / 4 + 1;
}

static float *height_at(const sp_heights *terrain, int column, int row)
{
    return &terrain->z_m[(size_t)row * (size_t)terrain->columns + (size_t)column];
}

static double sample_at(const char *row, int column)
{
    int value = 0;
    for (const char *digit = row + 4 * (size_t)column; digit < row + 4 * (size_t)column + 4;
         digit++) {
        value = 16 * value + (*digit <= '9' ? *digit - '0' : *digit - 'a' + 10);
    }
    return value / 65535.0;
}

static void add_samples(const sp_heights *terrain, const sp_relief *relief)
{
    int rows = (int)json_array_size(relief->samples);
    for (int row = 0; row < terrain->rows; row++) {
        int from_top = rows - 1 - (int)sp_clamp(row - skirt_of(rows), 0, rows - 1);
        const char *text = json_string_value(json_array_get(relief->samples, (size_t)from_top));
        for (int column = 0; column < terrain->columns; column++) {
            int nearest = (int)sp_clamp(column - skirt_of(relief->columns), 0, relief->columns - 1);
            *height_at(terrain, column, row) = (float)(sample_at(text, nearest) * relief->range_m);
        }
    }
}

/* Both are level at their middle and their edge. A crater has a low rim. */
static float profile(bool is_crater, float distance_squared)
{
    float hill = (1 - distance_squared) * (1 - distance_squared);
    return is_crater ? hill * (2.5F * distance_squared - 1) : hill;
}

static void add_feature(const sp_heights *terrain, bool is_crater, sp_point at, float radius_m,
                        float height_m)
{
    for (int row = 0; row < terrain->rows; row++) {
        float y = (terrain->corner.y + (float)row * terrain->cell_m.y - at.y) / radius_m;
        for (int column = 0; column < terrain->columns && y * y < 1; column++) {
            float x = (terrain->corner.x + (float)column * terrain->cell_m.x - at.x) / radius_m;
            if (x * x + y * y < 1) {
                *height_at(terrain, column, row) += height_m * profile(is_crater, x * x + y * y);
            }
        }
    }
}

static void add_features(const sp_heights *terrain, const sp_course *course, sp_area area,
                         bool are_craters)
{
    const sp_relief *relief = &course->terrain;
    sp_draws draws = sp_layout_draws(course->seed, are_craters ? SP_DRAW_CRATERS : SP_DRAW_HILLS);
    for (int i = 0; i < (are_craters ? relief->craters : relief->hills); i++) {
        sp_point at = sp_draw_point(&draws, area);
        double radius_m = sp_draw_between(&draws, relief->radius_m[0], relief->radius_m[1]);
        double height_m = sp_draw_between(&draws, relief->height_m[0], relief->height_m[1]);
        add_feature(terrain, are_craters, at, (float)radius_m, (float)height_m);
    }
}

/* From 0 at either end of a side, smoothly to 1 where the area begins. */
static float fade(int index, int count, int skirt)
{
    float share = (float)SP_MIN(SP_MIN(index, count - 1 - index), skirt) / (float)skirt;
    return share * share * (3 - 2 * share);
}

sp_heights sp_terrain_make(const sp_course *course, sp_area area)
{
    const sp_relief *relief = &course->terrain;
    if (relief->samples == NULL && relief->hills + relief->craters == 0) {
        return (sp_heights){0};
    }
    int columns = relief->samples != NULL ? relief->columns : SAMPLES_A_SIDE;
    int rows = relief->samples != NULL ? (int)json_array_size(relief->samples) : SAMPLES_A_SIDE;
    sp_heights terrain = {
        .columns = columns + 2 * skirt_of(columns),
        .rows = rows + 2 * skirt_of(rows),
        .cell_m = {area.size.x / (float)(columns - 1), area.size.y / (float)(rows - 1)},
    };
    terrain.corner = (sp_point){area.corner.x - (float)skirt_of(columns) * terrain.cell_m.x,
                                area.corner.y - (float)skirt_of(rows) * terrain.cell_m.y};
    terrain.z_m = sp_alloc((size_t)terrain.columns * (size_t)terrain.rows, sizeof *terrain.z_m);
    if (relief->samples != NULL) {
        add_samples(&terrain, relief);
    }
    add_features(&terrain, course, area, false);
    add_features(&terrain, course, area, true);
    for (int row = 0; row < terrain.rows; row++) {
        for (int column = 0; column < terrain.columns; column++) {
            *height_at(&terrain, column, row) *= fade(column, terrain.columns, skirt_of(columns)) *
                                                 fade(row, terrain.rows, skirt_of(rows));
        }
    }
    return terrain;
}

static sp_point in_cells(const sp_heights *terrain, sp_point at)
{
    return (sp_point){(at.x - terrain->corner.x) / terrain->cell_m.x,
                      (at.y - terrain->corner.y) / terrain->cell_m.y};
}

bool sp_terrain_covers(const sp_heights *terrain, sp_point at)
{
    if (terrain->z_m == NULL) {
        return false;
    }
    sp_point cell = in_cells(terrain, at);
    return cell.x >= 0 && cell.x < (float)(terrain->columns - 1) && cell.y >= 0 &&
           cell.y < (float)(terrain->rows - 1);
}

sp_ground sp_terrain_at(const sp_heights *terrain, sp_point at)
{
    if (!sp_terrain_covers(terrain, at)) {
        return (sp_ground){0};
    }
    sp_point cell = in_cells(terrain, at);
    sp_point share = {cell.x - (float)(int)cell.x, cell.y - (float)(int)cell.y};
    const float *low = height_at(terrain, (int)cell.x, (int)cell.y);
    const float *high = low + terrain->columns;
    float low_m = low[0] + share.x * (low[1] - low[0]);
    float high_m = high[0] + share.x * (high[1] - high[0]);
    float rise_m = (low[1] - low[0]) + share.y * ((high[1] - high[0]) - (low[1] - low[0]));
    return (sp_ground){low_m + share.y * (high_m - low_m),
                       {rise_m / terrain->cell_m.x, (high_m - low_m) / terrain->cell_m.y}};
}
