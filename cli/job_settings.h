/* job_settings.h: --set KEY=VALUE, which changes one field of a job. */
#pragma once
#include <stdbool.h>

#include "common/json.h"

/* True if the setting chooses a whole part or its base, and so comes before paths are followed. */
bool sp_setting_chooses_part(const char *setting);

/* True if the setting is about the field at this dotted path, or about what holds it. */
bool sp_setting_covers(const char *setting, const char *field);

/* KEY is a dotted path, in which a number is a place in a list. VALUE is JSON, or else text. */
int sp_setting_apply(json_t *job, const char *setting, sp_error *err);
