/* toolbox.c: names, ranges and rules as other fuzzy tools want them. */
#include "common/rules/toolbox.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/inference.h"
#include "common/memory.h"

/* The keywords, hedges and functions of fuzzylite, and the keywords of IEC 61131-7. */
static const char reserved[] =
    " if then is and or with not any very seldom somewhat extremely none nan inf true false"
    " abs acos acosh asin asinh atan atan2 atanh ceil cos cosh eq exp fabs floor fmod ge gt le log"
    " log10 log1p lt max min neq pow round sin sinh sqrt tan tanh"
    " accu act asum bdif bsum coa cog cogs default defuzzify end_defuzzify end_function_block"
    " end_fuzzify end_options end_ruleblock end_var function_block fuzzify lm method nc nsum"
    " options prod range real rm rule ruleblock term var var_input var_output ";

static sp_tool_name clear_of_keywords(const char *name, bool taken, const char *suffix)
{
    sp_tool_name safe;
    snprintf(safe.text, sizeof safe.text, " %s ", name);
    taken = taken || strstr(reserved, safe.text) != NULL;
    snprintf(safe.text, sizeof safe.text, "%s%s", name, taken ? suffix : "");
    return safe;
}

/* Our names have no capitals, so these suffixes cannot make two alike. */
sp_tool_name sp_term_name(const char *name)
{
    return clear_of_keywords(name, false, "Term");
}

sp_tool_name sp_output_name(const sp_table *table)
{
    bool is_input = false;
    for (sp_sense sense = 0; sense < SP_SENSES; sense++) {
        is_input |= strcmp(table->name, sp_sense_names[sense]) == 0;
    }
    return clear_of_keywords(table->name, is_input, "Output");
}

double sp_input_top(const sp_controller *controller, sp_sense sense)
{
    const sp_input *input = &controller->inputs[sense];
    double last = SP_MAX(SP_MAX(input->falls[1], input->triangle[2]), input->rises[1]);
    bool is_angle = sense == SP_TARGET_ANGLE || sense == SP_OBSTACLE_ANGLE;
    return is_angle ? SP_MAX(last, 3.1416) : SP_MAX(ceil(2 * last), 1);
}

void sp_write_tool_heading(const sp_controller *controller, const sp_chromosome *rules,
                           const sp_rules_source *source, const char *prefix, sp_buffer *out)
{
    static const char *const effects[SP_EFFECTS] = {
        [SP_TURN_TO_TARGET] = "adds a turn towards the target",
        [SP_TURN_FROM_OBSTACLE] = "adds a turn away from the obstacle",
        [SP_LIMIT_SPEED] = "limits the speed, as a share of the top speed",
        [SP_STEER_TO_TARGET] = "steers towards the target, as a share of full steer",
        [SP_STEER_FROM_OBSTACLE] = "if over 0.1, steers away from the obstacle instead",
        [SP_THROTTLE] = "works the throttle, unless the brake is on",
        [SP_BRAKE] = "if over 0.05, works the brake",
        [SP_BRAKE_FOR_OBSTACLE] = "if over 0.05, works the brake in place of the others",
    };
    sp_write_heading(controller, rules, source, prefix, out);
    sp_buffer_printf(out, "%sInputs are absolute, in rad, m and m/s. %s.\n", prefix,
                     sp_works_controls(controller)
                         ? "Of two tables that do the same, the greater holds"
                         : "Curvature is 3.6 x turn");
    if (sp_sense_is_used(controller, SP_OBSTACLE_TIME)) {
        sp_buffer_printf(
            out,
            "%sobstacle_time is its distance over the speed, or over %g m/s if that is more.\n",
            prefix, SP_SLOWEST_MPS);
    }
    for (int table = 0; table < controller->table_count; table++) {
        const sp_table *shape = &controller->tables[table];
        sp_buffer_printf(out, "%s%s %s%s.\n", prefix, sp_output_name(shape).text,
                         effects[shape->effect],
                         sp_table_needs_obstacle(shape) ? ", while an obstacle is sensed" : "");
    }
}

void sp_write_tool_blocks(const sp_controller *controller, const sp_chromosome *rules,
                          const sp_tool_blocks *write, sp_buffer *out)
{
    for (sp_sense sense = 0; sense < SP_SENSES; sense++) {
        if (sp_sense_is_used(controller, sense)) {
            write->input(controller, sense, out);
        }
    }
    for (int table = 0; table < controller->table_count; table++) {
        write->output(&controller->tables[table], out);
    }
    for (int table = 0; table < controller->table_count; table++) {
        write->rules(controller, rules, table, out);
    }
}

bool sp_write_level_rule(const sp_controller *controller, const sp_chromosome *rules, int table,
                         int level, sp_buffer *out)
{
    const sp_table *shape = &controller->tables[table];
    bool named = false;
    for (int rule = table * SP_TABLE_RULES; rule < (table + 1) * SP_TABLE_RULES; rule++) {
        if (rules->levels[rule] == level) {
            sp_buffer_printf(
                out, "%s (%s is %s and %s is %s)", named ? " or" : "if",
                sp_sense_names[shape->rows], sp_term_name(sp_row_set(controller, rule)).text,
                sp_sense_names[shape->columns], sp_term_name(sp_column_set(controller, rule)).text);
            named = true;
        }
    }
    if (named) {
        sp_buffer_printf(out, " then %s is %s", sp_output_name(shape).text,
                         sp_term_name(shape->levels[level]).text);
    }
    return named;
}
