/* job_paths.h: replaces the paths in a job by what their files hold.
 *
 * `origin` is the file in which a path was written, and to which it is relative. With "" it is
 * relative to the current folder. */
#pragma once
#include "common/json.h"

/* Reads a file of one JSON object, however it was saved. *object is a new reference. */
int sp_object_load(const char *path, json_t **object, sp_error *err);

/* The file's name without its folder and extension, as a new JSON string. */
json_t *sp_name_of_file(const char *path, size_t max_bytes);

/* Appends to *path, which is empty, where a written path leads. */
void sp_path_locate(const char *origin, const char *written, sp_buffer *path);

/* The path that a vehicle, course or controller is or builds on, or NULL. Borrowed from `part`. */
const char *sp_part_path(const json_t *part, const char *kind);

/* Makes a part, as a job gives it, into one that names no file. *resolved is a new reference. */
int sp_part_resolve(const json_t *part, const char *kind, const char *origin, json_t **resolved,
                    sp_error *err);

/* Resolves every part of a job in place. */
int sp_job_resolve_parts(json_t *job, const char *origin, sp_error *err);

/* Replaces a `start` that names a file by its digits. The controller must be resolved. */
int sp_job_resolve_start(json_t *job, const char *origin, sp_error *err);
