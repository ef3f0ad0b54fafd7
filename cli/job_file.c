/* job_file.c: loads a job file. */
#include "cli/job_file.h"

#include <string.h>

#include "cli/job_paths.h"
#include "cli/job_settings.h"
#include "cli/output.h"
#include "common/memory.h"
#include "common/scale.h"
#include "worker/sim/sim.h"

static int apply_settings(json_t *job, json_t *changes, const sp_options *options, bool parts,
                          sp_error *err)
{
    const char *key;
    json_t *value;
    json_object_foreach (changes, key, value) {
        if (sp_setting_chooses_part(key) == parts && sp_setting_put(job, key, value, err) < 0) {
            return sp_fail_at(err, "%s", key);
        }
    }
    int cursor = 0;
    for (const char *setting; (setting = sp_option_next(options, "set", &cursor)) != NULL;) {
        if (sp_setting_chooses_part(setting) == parts && sp_setting_apply(job, setting, err) < 0) {
            return err->code;
        }
    }
    return 0;
}

static int check_size(const json_t *job, sp_error *err)
{
    sp_buffer text = {0};
    sp_json_write(&text, job);
    size_t size = text.size;
    sp_buffer_free(&text);
    if (size > SP_MAX_JOB_BYTES) {
        return sp_fail(err, SP_EINPUT, "with the files it names it has %zu bytes; the limit is %d",
                       size, SP_MAX_JOB_BYTES);
    }
    return 0;
}

/* Says where the field at fault was written: on the command line, or in which file. */
static int name_source(const char *path, const json_t *written, const sp_options *options,
                       sp_error *err)
{
    int cursor = 0;
    for (const char *setting; (setting = sp_option_next(options, "set", &cursor)) != NULL;) {
        bool is_within = err->field[0] != '\0' && strstr(setting, err->field) == setting;
        if (is_within ||
            (sp_setting_covers(setting, err->field) && !sp_setting_chooses_part(setting))) {
            return sp_fail_at(err, "%s, with --set", path);
        }
    }
    char kind[sizeof err->field] = {0};
    size_t length = strcspn(err->field, ".");
    memcpy(kind, err->field, length);
    bool in_part = err->field[length] == '.' && strstr("vehicle course controller", kind) != NULL;
    const char *other = in_part ? sp_part_path(json_object_get(written, kind), kind) : NULL;
    return other != NULL ? sp_fail_at(err, "%s, with %s", path, other)
                         : sp_fail_at(err, "%s", path);
}

/* Settings that reach into a part come after the part's file has been read. */
static int complete(const char *path, json_t *written, json_t *changes, const sp_options *options,
                    sp_job_file *file, sp_error *err)
{
    const json_t *name = json_object_get(written, "name");
    if (name == NULL || json_is_null(name)) {
        sp_json_set(written, "name", sp_name_of_file(path, SP_MAX_NAME));
    }
    if (apply_settings(written, changes, options, true, err) < 0) {
        return err->code;
    }
    const char *origin = strncmp(path, "/dev/", strlen("/dev/")) == 0 ? "" : path;
    file->given = sp_must(json_deep_copy(written));
    if (sp_job_resolve_parts(file->given, origin, err) < 0) {
        return sp_fail_at(err, "%s", path);
    }
    if (apply_settings(file->given, changes, options, false, err) < 0) {
        return err->code;
    }
    /* A setting may have named an image, or courses to validate on. */
    if (sp_job_resolve_parts(file->given, origin, err) < 0 ||
        sp_job_resolve_start(file->given, origin, err) < 0 || check_size(file->given, err) < 0 ||
        sp_job_read(file->given, &file->job, err) < 0) {
        return name_source(path, written, options, err);
    }
    if (sp_sim_check(file->job, err) < 0) {
        sp_job_tell_scale(file->job); /* It may be the cause. */
        return sp_fail_at(err, "%s", path);
    }
    return 0;
}

int sp_job_file_complete(const char *path, const json_t *written, json_t *changes,
                         const sp_options *options, sp_job_file *file, sp_error *err)
{
    *file = (sp_job_file){0};
    json_t *draft = sp_must(json_deep_copy(written));
    int status = complete(path, draft, changes, options, file, err);
    if (status < 0) {
        sp_job_file_free(file);
    }
    json_decref(draft);
    return status;
}

int sp_job_file_load(const char *path, const sp_options *options, sp_job_file *file, sp_error *err)
{
    *file = (sp_job_file){0};
    path = strcmp(path, "-") == 0 ? "/dev/stdin" : path;
    json_t *written;
    int status = sp_object_load(path, &written, err);
    if (status == 0) {
        status = sp_job_file_complete(path, written, NULL, options, file, err);
    }
    json_decref(written);
    return status;
}

void sp_job_file_free(sp_job_file *file)
{
    json_decref(file->given);
    sp_job_free(file->job);
    *file = (sp_job_file){0};
}

bool sp_job_tell_scale(const sp_job *job)
{
    json_t *notes = sp_scale_notes(job);
    bool has_notes = json_array_size(notes) > 0;
    sp_print_notes(notes);
    json_decref(notes);
    return has_notes;
}

int sp_job_check_exec(const sp_job *job, const char *command, bool is_needed, sp_error *err)
{
    bool is_external = job->physics == SP_PHYSICS_EXTERNAL;
    if (command != NULL && !is_external) {
        return sp_fail(err, SP_EINPUT,
                       "--exec is for a job with \"physics\": \"external\", and %s has \"%s\"",
                       job->name, sp_physics_names[job->physics]);
    }
    if (is_external && (command == NULL ? is_needed : *command == '\0')) {
        return sp_fail(err, SP_EINPUT,
                       "%s has external physics, so it needs --exec CMD to start the simulator",
                       job->name);
    }
    return 0;
}
