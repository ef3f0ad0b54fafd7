/* course_files.c: turns images into a map's rows and a terrain's samples. */
#include "cli/course_files.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/image.h"
#include "cli/job_paths.h"
#include "cli/ros_map.h"
#include "common/course.h"
#include "common/job.h"
#include "common/memory.h"

/* A plain image is read as a ROS map on which the lighter half of the shades is free. */
static bool is_free(const sp_ros_map *ros, uint16_t shade)
{
    return ros != NULL ? sp_ros_map_is_free(ros, shade) : shade > SP_WHITE / 2;
}

static void add_row(sp_buffer *text, const uint16_t *shades, int columns, const sp_ros_map *ros)
{
    for (int first = 0, end = 0; first < columns; first = end) {
        bool run_is_free = is_free(ros, shades[first]);
        while (end < columns && is_free(ros, shades[end]) == run_is_free) {
            end++;
        }
        if (end - first > 1) {
            sp_buffer_printf(text, "%d", end - first);
        }
        sp_buffer_puts(text, run_is_free ? "." : "#");
    }
}

static int load_rows(const char *path, const sp_ros_map *ros, json_t *map, sp_error *err)
{
    sp_image image;
    if (sp_image_load(path, ros != NULL ? SP_WHITE / 2 : SP_WHITE, &image, err) < 0) {
        return err->code;
    }
    json_t *rows = json_array();
    sp_json_set(map, "rows", rows);
    sp_buffer text = {0};
    for (size_t row = 0; row < (size_t)image.rows && text.size <= SP_MAX_JOB_BYTES; row++) {
        size_t start = text.size;
        add_row(&text, &image.shades[row * (size_t)image.columns], image.columns, ros);
        sp_json_append(rows, json_string(text.data + start));
    }
    bool fits = text.size <= SP_MAX_JOB_BYTES;
    sp_buffer_free(&text);
    free(image.shades);
    return fits
               ? 0
               : sp_fail(err, SP_EINPUT,
                         "%s has too much detail for a job; make it coarser, or clean it of specks",
                         path);
}

/* A map that has been moved often still names its image by the old, absolute path. */
static void locate_ros_image(const char *yaml_path, const char *written, sp_buffer *path)
{
    sp_buffer beside = {0};
    sp_path_locate(yaml_path, written, path);
    sp_path_locate(yaml_path, basename(written), &beside);
    if (access(path->data, F_OK) != 0 && access(beside.data, F_OK) == 0) {
        sp_buffer_truncate(path, 0);
        sp_buffer_puts(path, beside.data);
    }
    sp_buffer_free(&beside);
}

static int load_ros_map(const char *path, json_t *map, sp_error *err)
{
    sp_ros_map ros;
    int status = sp_ros_map_load(path, &ros, err);
    if (status == 0) {
        sp_buffer image = {0};
        locate_ros_image(path, ros.image.data, &image);
        sp_json_set(map, "cell_m", json_real(ros.resolution_m));
        sp_json_set(map, "origin_m", sp_json_pack("[f,f]", ros.origin[0], ros.origin[1]));
        sp_json_set(map, "heading_rad", json_real(ros.origin[2]));
        status = load_rows(image.data, &ros, map, err) < 0 ? sp_fail_at(err, "%s", path) : 0;
        sp_buffer_free(&image);
    }
    sp_buffer_free(&ros.image);
    return status;
}

/* The mean of the pixels that are nearer to one of `count` even samples than to the next. */
static unsigned sample_of(const sp_image *image, int column, int columns, int row, int rows)
{
    double x_step = (image->columns - 1.0) / (columns - 1);
    double y_step = (image->rows - 1.0) / (rows - 1);
    int x_end = SP_MIN((int)((column + 0.5) * x_step + 1), image->columns);
    int y_end = SP_MIN((int)((row + 0.5) * y_step + 1), image->rows);
    uint64_t sum = 0;
    uint64_t count = 0;
    for (int y = SP_MAX((int)((row - 0.5) * y_step + 1), 0); y < y_end; y++) {
        for (int x = SP_MAX((int)((column - 0.5) * x_step + 1), 0); x < x_end; x++, count++) {
            sum += image->shades[y * image->columns + x];
        }
    }
    return (unsigned)(sum / SP_MAX(count, 1));
}

static int load_samples(const char *path, json_t *terrain, sp_error *err)
{
    sp_image image;
    if (sp_image_load(path, 0, &image, err) < 0) {
        return err->code;
    }
    int columns = SP_MIN(image.columns, SP_MAX_HEIGHTS_SIDE);
    int rows = SP_MIN(image.rows, SP_MAX_HEIGHTS_SIDE);
    if (columns < 2 || rows < 2) {
        free(image.shades);
        return sp_fail(err, SP_EINPUT, "%s must be at least 2 pixels a side", path);
    }
    json_t *samples = json_array();
    sp_buffer text = {0};
    for (int row = 0; row < rows; row++) {
        sp_buffer_truncate(&text, 0);
        for (int column = 0; column < columns; column++) {
            sp_buffer_printf(&text, "%04x", sample_of(&image, column, columns, row, rows));
        }
        sp_json_append(samples, json_string(text.data));
    }
    sp_json_set(terrain, "samples", samples);
    sp_buffer_free(&text);
    free(image.shades);
    return 0;
}

/* Takes a path out of an object, and says whether there was one. */
static bool take_path(json_t *object, const char *key, const char *origin, sp_buffer *path)
{
    const char *written = json_string_value(json_object_get(object, key));
    if (written == NULL) {
        return false;
    }
    sp_buffer_truncate(path, 0);
    sp_path_locate(origin, written, path);
    json_object_del(object, key);
    return true;
}

static int resolve_map(json_t *course, const char *origin, sp_buffer *path, sp_error *err)
{
    if (take_path(course, "map", origin, path)) {
        if (!sp_is_ros_map_path(path->data)) {
            return sp_fail(err, SP_EINPUT,
                           "a path here must be a ROS map's YAML; an image needs its scale, as in "
                           "{\"image\": \"floor.png\", \"cell_m\": 0.5}");
        }
        sp_json_set(course, "map", json_object());
        return load_ros_map(path->data, json_object_get(course, "map"), err);
    }
    json_t *map = json_object_get(course, "map");
    return take_path(map, "image", origin, path) ? load_rows(path->data, NULL, map, err) : 0;
}

int sp_course_resolve_files(json_t *course, const char *origin, sp_error *err)
{
    json_t *terrain = json_object_get(course, "terrain");
    sp_buffer path = {0};
    int status = resolve_map(course, origin, &path, err) < 0 ? sp_fail_at(err, "map") : 0;
    if (status == 0 && take_path(terrain, "image", origin, &path) &&
        load_samples(path.data, terrain, err) < 0) {
        status = sp_fail_at(err, "terrain");
    }
    sp_buffer_free(&path);
    return status;
}
