/* job_settings.h: --set KEY=VALUE, which changes one field of a job. */
#pragma once
#include <stdbool.h>

#include "common/json.h"

/* In these two, a KEY alone does for a setting. */

/* True if the setting chooses a whole part or its base, and so comes before paths are followed. */
bool sp_setting_chooses_part(const char *setting);

/* True if the setting is about the field at this dotted path, or about what holds it. */
bool sp_setting_covers(const char *setting, const char *field);

/* KEY is a dotted path, in which a number is a place in a list. VALUE is JSON, or else text. */
int sp_setting_apply(json_t *job, const char *setting, sp_error *err);

/* The same with a copy of a ready value, in which a path stays as it was written. */
int sp_setting_put(json_t *job, const char *key, const json_t *value, sp_error *err);
