/* ros_map.c: reads a ROS map's YAML through libyaml. Keys that we have no use for are ignored. */
#include "cli/ros_map.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <yaml.h>

#include "cli/image.h"
#include "common/memory.h"
#include "common/text.h"
#include "os/file.h"

#define MAX_YAML_BYTES 16384
#define SHADES_A_LEVEL 257 /* From 16 bits to 8. */

/* What map_saver paints where nothing is known. The thresholds that it writes beside it in ROS 2
 * would make that free ground. */
#define UNKNOWN_LEVEL 205

bool sp_is_ros_map_path(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot != NULL && (strcasecmp(dot, ".yaml") == 0 || strcasecmp(dot, ".yml") == 0);
}

/* "" for anything but a scalar. */
static const char *text_of(const yaml_node_t *node)
{
    return node != NULL && node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value
                                                          : "";
}

/* NaN for anything but a number. */
static double number_of(const yaml_node_t *node)
{
    char *end;
    double number = strtod(text_of(node), &end);
    return end > text_of(node) && *end == '\0' && isfinite(number) ? number : NAN;
}

static yaml_node_t *member(yaml_document_t *document, const char *key)
{
    const yaml_node_t *root = yaml_document_get_root_node(document);
    if (root == NULL || root->type != YAML_MAPPING_NODE) {
        return NULL;
    }
    for (const yaml_node_pair_t *pair = root->data.mapping.pairs.start;
         pair < root->data.mapping.pairs.top; pair++) {
        if (strcmp(text_of(yaml_document_get_node(document, pair->key)), key) == 0) {
            return yaml_document_get_node(document, pair->value);
        }
    }
    return NULL;
}

static bool read_origin(yaml_document_t *document, double origin[3])
{
    const yaml_node_t *list = member(document, "origin");
    if (list == NULL || list->type != YAML_SEQUENCE_NODE ||
        list->data.sequence.items.top - list->data.sequence.items.start != 3) {
        return false;
    }
    for (int i = 0; i < 3; i++) {
        origin[i] = number_of(yaml_document_get_node(document, list->data.sequence.items.start[i]));
    }
    /* Some mappers write a yaw of nan, which ROS takes no notice of. */
    origin[2] = isnan(origin[2]) ? 0 : origin[2];
    return !isnan(origin[0] + origin[1]);
}

static int refuse(yaml_document_t *document, const char *key, const char *wanted, sp_error *err)
{
    const yaml_node_t *node = member(document, key);
    return node == NULL
               ? sp_fail(err, SP_EINPUT, "%s is missing; in a ROS map it is %s", key, wanted)
               : sp_fail(err, SP_EINPUT, "line %zu: %s must be %s", node->start_mark.line + 1, key,
                         wanted);
}

static bool is_either(const char *text, const char *one, const char *other)
{
    return strcasecmp(text, one) == 0 || strcasecmp(text, other) == 0;
}

static int read_document(yaml_document_t *document, sp_ros_map *map, sp_error *err)
{
    const char *negate = text_of(member(document, "negate"));
    const char *mode = text_of(member(document, "mode"));
    const yaml_node_t *threshold = member(document, "free_thresh");
    sp_buffer_puts(&map->image, text_of(member(document, "image")));
    map->resolution_m = number_of(member(document, "resolution"));
    map->free_threshold = threshold != NULL ? number_of(threshold) : 0.196;
    map->negate = is_either(negate, "1", "true");
    map->is_raw = strcasecmp(mode, "raw") == 0;
    if (map->image.size == 0) {
        return refuse(document, "image", "the path of a PGM or PNG", err);
    }
    if (!(map->resolution_m > 0)) {
        return refuse(document, "resolution", "the size of a pixel in metres", err);
    }
    if (!read_origin(document, map->origin)) {
        return refuse(document, "origin", "a list of three numbers: x, y and yaw", err);
    }
    if (!(map->free_threshold >= 0 && map->free_threshold <= 1)) {
        return refuse(document, "free_thresh", "a number from 0 to 1", err);
    }
    if (*negate != '\0' && !map->negate && !is_either(negate, "0", "false")) {
        return refuse(document, "negate", "0 or 1", err);
    }
    if (*mode != '\0' && !map->is_raw && !is_either(mode, "trinary", "scale")) {
        return refuse(document, "mode", "trinary, scale or raw", err);
    }
    return 0;
}

static int parse(const sp_buffer *text, sp_ros_map *map, sp_error *err)
{
    yaml_parser_t parser;
    yaml_document_t document;
    sp_must(yaml_parser_initialize(&parser) != 0 ? &parser : NULL);
    yaml_parser_set_input_string(&parser, (const unsigned char *)sp_buffer_text(text), text->size);
    int status;
    if (yaml_parser_load(&parser, &document) != 0) {
        status = read_document(&document, map, err);
        yaml_document_delete(&document);
    } else {
        status = sp_fail(err, SP_EINPUT, "line %zu, column %zu: %s", parser.problem_mark.line + 1,
                         parser.problem_mark.column + 1,
                         parser.problem != NULL ? parser.problem : "not YAML");
    }
    yaml_parser_delete(&parser);
    return status;
}

int sp_ros_map_load(const char *path, sp_ros_map *map, sp_error *err)
{
    *map = (sp_ros_map){0};
    sp_buffer bytes = {0};
    sp_buffer text = {0};
    int status = sp_file_read(path, MAX_YAML_BYTES, &bytes, err);
    if (status == 0 && (sp_text_decode(sp_buffer_text(&bytes), bytes.size, &text, err) < 0 ||
                        parse(&text, map, err) < 0)) {
        status = sp_fail_at(err, "%s", path);
    }
    sp_buffer_free(&text);
    sp_buffer_free(&bytes);
    return status;
}

bool sp_ros_map_is_free(const sp_ros_map *map, uint16_t shade)
{
    int level = (map->negate ? SP_WHITE - shade : shade) / SHADES_A_LEVEL;
    if (map->is_raw) {
        return level / 100.0 < map->free_threshold;
    }
    return level != UNKNOWN_LEVEL && 1 - level / 255.0 < map->free_threshold;
}
