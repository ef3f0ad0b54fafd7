/* levels.h: a number for each level of each rule, as the strategy `odds` keeps. */
#pragma once
#include "common/controller.h"

#define SP_LEVELS_LIMIT 30.0

typedef struct sp_levels {
    double of[SP_MAX_RULES][SP_MAX_LEVELS]; /* Within SP_LEVELS_LIMIT of 0 when stored. */
} sp_levels;

/* One flat list of whole numbers, which keep four decimal places. */
json_t *sp_levels_to_json(const sp_levels *levels, const sp_controller *controller);
void sp_levels_read(sp_levels *levels, sp_fields *fields, const char *key,
                    const sp_controller *controller);

static inline int sp_level_count(const sp_controller *controller, int rule)
{
    return sp_table_of_rule(controller, rule)->level_count;
}
