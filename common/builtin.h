/* builtin.h: the vehicles, courses and controllers that are compiled in from builtin/.
 *
 * A `kind` is "vehicle", "course" or "controller". */
#pragma once
#include "common/fields.h"

bool sp_builtin_exists(const char *kind, const char *name);

/* Opens member `key`, which is a built-in name or an object with `base` and overrides, and
 * replaces it by the whole description. An object without `base` is whole already if it has a
 * `name`; otherwise it overrides `fallback`, which also stands for a missing member. */
sp_fields sp_builtin_open(sp_fields *parent, const char *key, const char *kind,
                          const char *fallback);
