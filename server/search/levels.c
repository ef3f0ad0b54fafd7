/* levels.c: stores a number for each level of each rule, in fixed point. */
#include "server/search/levels.h"

#include <math.h>

#define UNITS 10000.0

json_t *sp_levels_to_json(const sp_levels *levels, const sp_controller *controller,
                          sp_levels_range range)
{
    json_t *list = json_array();
    for (int rule = 0; rule < controller->start.length; rule++) {
        for (int level = 0; level < sp_level_count(controller, rule); level++) {
            double number = fmin(fmax(levels->of[rule][level], range.least), range.most);
            sp_json_append(list, json_integer((json_int_t)floor(number * UNITS + 0.5)));
        }
    }
    return list;
}

void sp_levels_read(sp_levels *levels, sp_fields *fields, const char *key,
                    const sp_controller *controller, sp_levels_range range)
{
    const json_t *list = sp_field(fields, key);
    size_t count = 0;
    bool sound = true;
    for (int rule = 0; rule < controller->start.length; rule++) {
        for (int level = 0; level < sp_level_count(controller, rule); level++) {
            const json_t *item = json_array_get(list, count++);
            double number = (double)json_integer_value(item) / UNITS;
            levels->of[rule][level] = number;
            sound &= json_is_integer(item) && number >= range.least && number <= range.most;
        }
    }
    if (!sound || json_array_size(list) != count) {
        sp_field_fail(fields, key, "must be %zu whole numbers, one for each level of each rule",
                      count);
    }
}
