/* course_files.h: replaces the images and ROS maps that a course names by what they hold. */
#pragma once
#include "common/json.h"

/* In place. Paths are relative to `origin`, as in job_paths.h. Any other value is left alone. */
int sp_course_resolve_files(json_t *course, const char *origin, sp_error *err);
