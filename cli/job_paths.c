/* job_paths.c: follows the paths in a job. */
#include "cli/job_paths.h"

#include <string.h>
#include <unistd.h>

#include "cli/course_files.h"
#include "cli/ros_map.h"
#include "common/builtin.h"
#include "common/job.h"
#include "common/memory.h"
#include "common/rules/rules.h"
#include "common/text.h"
#include "os/file.h"

enum {
    MAX_BASES = 8, /* Files that build on one another. */
    MAX_PART_NAME = 64
};

/* The parser says what it met. For the slips of those who write JSON by hand, this says why. */
static int explain_syntax(const char *path, sp_error *err)
{
    static const char *const hints[][2] = {
        {"or '}' expected near '}'", "JSON allows no comma after the last member"},
        {"unexpected token near ']'", "JSON allows no comma after the last item"},
        {"near end of file", "the file ends before its JSON does"},
        {"near '/'", "JSON has no comments"},
        {"near '#'", "JSON has no comments"},
        {"near '''", "JSON's quotes are plain and double"},
        {"near '“'", "JSON's quotes are plain and double"},
    };
    for (size_t i = 0; i < SP_COUNT(hints); i++) {
        if (strstr(err->message, hints[i][0]) != NULL) {
            return sp_fail(err, err->code, "%s: %s; %s", path, err->message, hints[i][1]);
        }
    }
    return sp_fail_at(err, "%s", path);
}

int sp_object_load(const char *path, json_t **object, sp_error *err)
{
    sp_buffer bytes = {0};
    *object = NULL;
    int status = sp_file_read(path, SP_MAX_JOB_BYTES, &bytes, err);
    if (status == 0 && bytes.size == 0) {
        status = sp_fail(err, SP_EINPUT, "%s is empty; it must hold an object, {...}", path);
    } else if (status == 0 && sp_json_parse_file(bytes.data, bytes.size, object, err) < 0) {
        status = explain_syntax(path, err);
    } else if (status == 0 && !json_is_object(*object)) {
        status = sp_fail(err, SP_EINPUT, "%s must hold an object, {...}", path);
        json_decref(*object);
        *object = NULL;
    }
    sp_buffer_free(&bytes);
    return status;
}

json_t *sp_name_of_file(const char *path, size_t max_bytes)
{
    const char *start = basename(path);
    const char *dot = strrchr(start, '.');
    size_t length = dot != NULL && dot > start ? (size_t)(dot - start) : strlen(start);
    char name[SP_MAX_NAME + 1];
    sp_text_copy(name, SP_MIN(SP_MIN(length, max_bytes) + 1, sizeof name), start);
    return json_string(name);
}

/* A path that was written on Windows has backslashes; they stay only if such a file exists. */
void sp_path_locate(const char *origin, const char *written, sp_buffer *path)
{
    size_t folder_size = written[0] == '/' ? 0 : (size_t)(basename(origin) - origin);
    sp_buffer_add(path, origin, folder_size);
    sp_buffer_puts(path, written);
    if (access(path->data, F_OK) != 0) {
        for (char *at = path->data + folder_size; (at = strchr(at, '\\')) != NULL;) {
            *at = '/';
        }
    }
}

/* A bare word that no file is named is left alone: the job's reader says what it might be. */
static bool find_file(const char *origin, const char *written, sp_buffer *path)
{
    sp_path_locate(origin, written, path);
    return strpbrk(written, "./\\") != NULL || (*written != '\0' && access(path->data, F_OK) == 0);
}

const char *sp_part_path(const json_t *part, const char *kind)
{
    const char *base =
        json_string_value(json_is_object(part) ? json_object_get(part, "base") : part);
    return base != NULL && !sp_builtin_exists(kind, base) ? base : NULL;
}

/* A file that builds on nothing is a whole description, which a name marks it as. */
static int load_part(const char *kind, const char *path, json_t **part, sp_error *err)
{
    if (strcmp(kind, "course") == 0 && sp_is_ros_map_path(path)) {
        *part = sp_json_pack("{s:o}", "map", sp_json_text(basename(path)));
    } else if (sp_object_load(path, part, err) < 0) {
        return err->code;
    }
    json_t *carried = strcmp(kind, "controller") == 0 ? sp_rules_json_controller(*part) : NULL;
    if (carried != NULL) {
        json_decref(*part);
        *part = carried;
    }
    if (json_object_get(*part, "base") == NULL && json_object_get(*part, "name") == NULL) {
        sp_json_set(*part, "name", sp_name_of_file(path, MAX_PART_NAME));
    }
    return 0;
}

/* A copy in which a course's images have been read. */
static int copy_part(const json_t *part, const char *kind, const char *origin, json_t **copy,
                     sp_error *err)
{
    *copy = sp_must(json_deep_copy(part));
    return strcmp(kind, "course") == 0 ? sp_course_resolve_files(*copy, origin, err) : 0;
}

static int resolve(const json_t *part, const char *kind, const char *origin, int depth,
                   json_t **resolved, sp_error *err)
{
    const char *written = sp_part_path(part, kind);
    sp_buffer path = {0};
    json_t *loaded = NULL;
    int status = 0;
    *resolved = NULL;
    if (written == NULL || !find_file(origin, written, &path)) {
        status = copy_part(part, kind, origin, resolved, err);
    } else if (depth == MAX_BASES) {
        status = sp_fail(err, SP_EINPUT,
                         "%s: more than %d files build on one another; do they form a circle?",
                         path.data, MAX_BASES);
    } else if ((status = load_part(kind, path.data, &loaded, err)) == 0 &&
               (status = resolve(loaded, kind, path.data, depth + 1, resolved, err)) == 0 &&
               json_is_object(part)) {
        json_t *overrides;
        status = copy_part(part, kind, origin, &overrides, err);
        json_object_del(overrides, "base");
        sp_json_overlay(*resolved, overrides);
        json_decref(overrides);
    }
    if (status < 0) {
        json_decref(*resolved);
        *resolved = NULL;
    }
    json_decref(loaded);
    sp_buffer_free(&path);
    return status;
}

int sp_part_resolve(const json_t *part, const char *kind, const char *origin, json_t **resolved,
                    sp_error *err)
{
    return resolve(part, kind, origin, 0, resolved, err);
}

static int resolve_courses(json_t *courses, const char *key, const char *origin, sp_error *err)
{
    for (size_t i = 0; i < json_array_size(courses); i++) {
        json_t *resolved;
        if (sp_part_resolve(json_array_get(courses, i), "course", origin, &resolved, err) < 0) {
            return sp_fail_at(err, "%s.%zu", key, i);
        }
        json_array_set_new(courses, i, resolved);
    }
    return 0;
}

int sp_job_resolve_parts(json_t *job, const char *origin, sp_error *err)
{
    static const char *const kinds[] = {"vehicle", "course", "controller"};
    for (size_t i = 0; i < SP_COUNT(kinds); i++) {
        const json_t *part = json_object_get(job, kinds[i]);
        json_t *resolved;
        if (part == NULL) {
            continue;
        }
        if (sp_part_resolve(part, kinds[i], origin, &resolved, err) < 0) {
            return sp_fail_at(err, "%s", kinds[i]);
        }
        sp_json_set(job, kinds[i], resolved);
    }
    json_t *held_out = json_object_get(json_object_get(job, "validation"), "courses");
    return resolve_courses(json_object_get(job, "course"), "course", origin, err) < 0
               ? err->code
               : resolve_courses(held_out, "validation.courses", origin, err);
}

static int read_controller(const json_t *job, sp_controller *controller, sp_error *err)
{
    json_t *scratch = sp_must(json_deep_copy(job));
    sp_fields fields = sp_fields_open(scratch, "", err);
    int status = sp_controller_read(controller, &fields, "controller");
    json_decref(scratch);
    return status;
}

static int read_start(json_t *job, const char *path, sp_error *err)
{
    sp_controller controller;
    if (read_controller(job, &controller, err) < 0) {
        return err->code;
    }
    sp_buffer bytes = {0};
    sp_chromosome rules;
    int status = sp_file_read(path, SP_MAX_RULES_BYTES, &bytes, err);
    if (status < 0) {
        sp_fail_at(err, "start");
    } else if (sp_rules_read(&controller, sp_buffer_text(&bytes), bytes.size, &rules, err) < 0) {
        status = sp_fail_at(err, "start: %s", path);
    } else {
        sp_json_set(job, "start", json_string(sp_chromosome_digits(&rules).text));
    }
    sp_buffer_free(&bytes);
    return status;
}

int sp_job_resolve_start(json_t *job, const char *origin, sp_error *err)
{
    const char *start = sp_json_text_at(job, "start");
    bool is_digits = start[strspn(start, "0123456789 ")] == '\0';
    sp_buffer path = {0};
    int status =
        !is_digits && find_file(origin, start, &path) ? read_start(job, path.data, err) : 0;
    sp_buffer_free(&path);
    return status;
}
