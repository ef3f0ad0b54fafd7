/* levels.h: a number for each level of each rule, as `surrogate` and `odds` keep. */
#pragma once
#include "common/controller.h"

typedef struct sp_levels {
    double of[SP_MAX_RULES][SP_MAX_LEVELS];
} sp_levels;

/* What the runs so far say of each level: its mean cost, and how many runs that is worth. */
typedef struct sp_evidence {
    sp_levels costs;
    sp_levels weights;
} sp_evidence;

/* Stored numbers are held within this. */
typedef struct sp_levels_range {
    double least;
    double most;
} sp_levels_range;

/* One flat list of whole numbers, which keep four decimal places. */
json_t *sp_levels_to_json(const sp_levels *levels, const sp_controller *controller,
                          sp_levels_range range);
void sp_levels_read(sp_levels *levels, sp_fields *fields, const char *key,
                    const sp_controller *controller, sp_levels_range range);

static inline int sp_level_count(const sp_controller *controller, int rule)
{
    return sp_table_of_rule(controller, rule)->level_count;
}
