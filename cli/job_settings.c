/* job_settings.c: applies a --set option to a job. */
#include "cli/job_settings.h"

#include <stdlib.h>
#include <string.h>

#include "common/job.h"
#include "common/memory.h"
#include "common/text.h"

/* A dotted path, cut into its keys. */
typedef struct route {
    char text[256];
    const char *keys[SP_JSON_MAX_DEPTH];
    int count;
} route;

static bool is_part(const char *key)
{
    return strcmp(key, "vehicle") == 0 || strcmp(key, "course") == 0 ||
           strcmp(key, "controller") == 0;
}

static bool is_index(const char *key)
{
    return key[strspn(key, "0123456789")] == '\0';
}

static bool parse_route(const char *setting, route *path)
{
    size_t length = strcspn(setting, "=");
    if (length >= sizeof path->text) {
        return false;
    }
    *path = (route){0};
    memcpy(path->text, setting, length);
    if (!sp_text_is_plain(path->text)) {
        return false;
    }
    for (char *rest = path->text; rest != NULL;) {
        const char *key = strsep(&rest, ".");
        if (*key == '\0' || path->count == SP_JSON_MAX_DEPTH) {
            return false;
        }
        path->keys[path->count++] = key;
    }
    return true;
}

static bool chooses_part(const route *path)
{
    bool whole = path->count == 1 || (path->count == 2 && strcmp(path->keys[1], "base") == 0);
    return whole && is_part(path->keys[0]);
}

static bool is_field(const route *path, const char *key)
{
    return path->count == 1 && strcmp(path->keys[0], key) == 0;
}

bool sp_setting_chooses_part(const char *setting)
{
    route path;
    return parse_route(setting, &path) && (chooses_part(&path) || is_field(&path, "validation") ||
                                           sp_setting_covers(setting, "validation.courses"));
}

bool sp_setting_covers(const char *setting, const char *field)
{
    size_t length = strcspn(setting, "=");
    return strncmp(setting, field, length) == 0 && (field[length] == '\0' || field[length] == '.');
}

/* NULL for text that is not UTF-8. A name or a chromosome is text even if it is all digits. */
static json_t *parse_value(const route *path, const char *text)
{
    bool wants_text =
        is_field(path, "name") || is_field(path, "start") || is_field(path, "simulator");
    json_t *value;
    sp_error ignored;
    if (sp_json_parse(text, strlen(text), &value, &ignored) == 0 &&
        !(wants_text && json_is_number(value))) {
        return value;
    }
    json_decref(value);
    return json_string(text);
}

/* A path on a command line is relative to the current folder, if a file is there. */
static json_t *anchor_path(const route *path, json_t *value)
{
    const char *text = json_string_value(value);
    bool is_in_course = strcmp(path->keys[0], "course") == 0 &&
                        strcmp(path->keys[path->count - 1], "name") != 0; /* Such as its map. */
    bool may_be_path = text != NULL && strpbrk(text, "./") != NULL &&
                       (chooses_part(path) || is_field(path, "start") || is_in_course);
    char *whole = may_be_path ? realpath(text, NULL) : NULL;
    if (whole != NULL) {
        json_string_set(value, whole);
    }
    free(whole);
    return value;
}

static json_t *member(const json_t *parent, const char *key)
{
    if (json_is_array(parent)) {
        return is_index(key) ? json_array_get(parent, strtoul(key, NULL, 10)) : NULL;
    }
    return json_object_get(parent, key);
}

/* Takes over the value. A list grows by no item. */
static int put(json_t *parent, const char *key, json_t *value, sp_error *err)
{
    if (!json_is_array(parent)) {
        sp_json_set(parent, key, value);
    } else if (member(parent, key) != NULL) {
        json_array_set_new(parent, strtoul(key, NULL, 10), value);
    } else {
        json_decref(value);
        return sp_fail(err, SP_EINPUT, "\"%s\" is no place in a list of %zu, counted from 0", key,
                       json_array_size(parent));
    }
    return 0;
}

/* The list that a default or a built-in puts at the path's first `count` keys, or NULL. Lists are
 * overridden whole, so to change one item the job must hold them all. */
static json_t *inherited_list(const json_t *job, const route *path, int count)
{
    json_t *scratch = sp_must(json_deep_copy(job));
    json_object_del(scratch, "start"); /* It may still be a path. */
    sp_job *filled;
    sp_error ignored;
    const json_t *at = sp_job_read(scratch, &filled, &ignored) == 0 ? filled->spec : NULL;
    for (int i = 0; i < count; i++) {
        at = member(at, path->keys[i]);
    }
    json_t *list = json_is_array(at) ? json_deep_copy(at) : NULL;
    sp_job_free(filled);
    json_decref(scratch);
    return list;
}

/* What stands in for `old` at keys[depth], so that the path can go on through it. */
static json_t *make_way(const json_t *job, const route *path, int depth, json_t *old)
{
    if (depth == 0 && is_part(path->keys[0]) && json_is_string(old)) {
        return sp_json_pack("{s:O}", "base", old);
    }
    json_t *list = is_index(path->keys[depth + 1]) ? inherited_list(job, path, depth + 1) : NULL;
    return list != NULL ? list : json_object();
}

static int place_value(json_t *job, const route *path, json_t *value, sp_error *err)
{
    json_t *parent = job;
    for (int depth = 0; depth + 1 < path->count; depth++) {
        json_t *next = member(parent, path->keys[depth]);
        if (!json_is_object(next) && !json_is_array(next)) {
            next = make_way(job, path, depth, next);
            if (put(parent, path->keys[depth], next, err) < 0) {
                json_decref(value);
                return err->code;
            }
        }
        parent = next;
    }
    return put(parent, path->keys[path->count - 1], value, err);
}

int sp_setting_apply(json_t *job, const char *setting, sp_error *err)
{
    route path;
    if (strchr(setting, '=') == NULL || !parse_route(setting, &path)) {
        return sp_fail(err, SP_EINPUT, "--set takes KEY=VALUE, as in stop.runs=500, not \"%.80s\"",
                       setting);
    }
    int key_length = (int)strcspn(setting, "=");
    json_t *value = parse_value(&path, setting + key_length + 1);
    if (value == NULL) {
        sp_fail(err, SP_EINPUT, "the value is not UTF-8 text");
    } else if (place_value(job, &path, anchor_path(&path, value), err) == 0) {
        return 0;
    }
    return sp_fail_at(err, "--set %.*s", key_length, setting);
}

int sp_setting_put(json_t *job, const char *key, const json_t *value, sp_error *err)
{
    route path;
    if (strchr(key, '=') != NULL || !parse_route(key, &path)) {
        return sp_fail(err, SP_EINPUT, "is not the dotted path of a field, such as stop.runs");
    }
    return place_value(job, &path, sp_must(json_deep_copy(value)), err);
}
