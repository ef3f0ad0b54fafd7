/* wording.c: the words, numbers and provenance that several writers give alike. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/rules/forms.h"
#include "common/text.h"

const char *sp_row_set(const sp_controller *controller, int rule)
{
    const sp_input *input = &controller->inputs[sp_table_of_rule(controller, rule)->rows];
    return input->sets[rule % SP_TABLE_RULES / SP_SETS];
}

const char *sp_column_set(const sp_controller *controller, int rule)
{
    return controller->inputs[sp_table_of_rule(controller, rule)->columns].sets[rule % SP_SETS];
}

const char *sp_level_name(const sp_controller *controller, const sp_chromosome *rules, int rule)
{
    return sp_table_of_rule(controller, rule)->levels[rules->levels[rule]];
}

sp_rule_place sp_rule_condition(const sp_controller *controller, int rule)
{
    const sp_table *table = sp_table_of_rule(controller, rule);
    sp_rule_place condition;
    snprintf(condition.text, sizeof condition.text, "if %s is %s and %s is %s",
             sp_sense_names[table->rows], sp_row_set(controller, rule),
             sp_sense_names[table->columns], sp_column_set(controller, rule));
    return condition;
}

json_t *sp_rule_place_to_json(const sp_controller *controller, int rule)
{
    return sp_json_pack("{s:s,s:s,s:s}", "table", sp_table_of_rule(controller, rule)->name, "row",
                        sp_row_set(controller, rule), "column", sp_column_set(controller, rule));
}

sp_number_text sp_number_in_full(double number)
{
    sp_number_text written;
    for (int decimals = 1; decimals <= 24; decimals++) {
        snprintf(written.text, sizeof written.text, "%.*f", decimals, number);
        if (strtod(written.text, NULL) == number) {
            break;
        }
    }
    return written;
}

static void describe_score(const sp_rules_source *source, sp_buffer *out)
{
    double standard_error = sp_json_number_at(source->score, "stderr");
    sp_buffer_printf(out, "fitness %.4g", sp_json_number_at(source->score, "fitness"));
    if (isfinite(standard_error)) {
        sp_buffer_printf(out, " +/- %.2g", standard_error);
    }
    long long runs = sp_json_whole_at(source->score, "runs");
    /* Before validation, an ODE job's score may be its twin's. */
    bool is_kinematic =
        !source->validated && strcmp(sp_json_text_at(source->score, "physics"), "kinematic") == 0;
    sp_buffer_printf(out, " over %lld %srun%s (%s)", runs, is_kinematic ? "kinematic " : "",
                     runs == 1 ? "" : "s", source->validated ? "validated" : "not validated");
}

static bool has_fitness(const sp_rules_source *source)
{
    return source != NULL && isfinite(sp_json_number_at(source->score, "fitness"));
}

static bool is_untrained(const sp_rules_source *source)
{
    return source != NULL && source->job != NULL &&
           json_is_integer(json_object_get(source->score, "runs")) &&
           sp_json_whole_at(source->score, "runs") == 0;
}

void sp_describe_source(const sp_rules_source *source, sp_buffer *out)
{
    if (source != NULL && source->job != NULL) {
        char name[256];
        sp_text_copy(name, sizeof name, source->job);
        sp_buffer_printf(out, "job \"%s\"%s", name, has_fitness(source) ? ", " : "");
    }
    if (has_fitness(source)) {
        describe_score(source, out);
    } else if (is_untrained(source)) {
        sp_buffer_puts(out, ", which has scored no rules yet");
    }
}

/* Other tools' parsers find comment marks, trigraphs and line ends in the oddest places, so all
 * but a few harmless characters are percent-encoded. */
static void add_inert(const char *name, sp_buffer *out)
{
    sp_buffer_escape(out, name, " -_.,+");
}

void sp_write_heading(const sp_controller *controller, const sp_chromosome *rules,
                      const sp_rules_source *source, const char *prefix, sp_buffer *out)
{
    sp_buffer_printf(out, "%sA steerpool rule base for controller \"", prefix);
    add_inert(controller->name, out);
    sp_buffer_printf(out, "\".\n%sChromosome %s.\n", prefix, sp_chromosome_digits(rules).text);
    if (source != NULL && source->job != NULL) {
        sp_buffer_printf(out, "%sFrom job \"", prefix);
        add_inert(source->job, out);
        sp_buffer_puts(out, "\".\n");
    }
    if (has_fitness(source)) {
        sp_buffer_printf(out, "%sScored ", prefix);
        describe_score(source, out);
        sp_buffer_puts(out, ".\n");
    } else if (is_untrained(source)) {
        sp_buffer_printf(out, "%sThat job has scored no rules yet.\n", prefix);
    }
}

const char *sp_blend_in_words(const sp_controller *controller)
{
    return sp_works_controls(controller)
               ? "Avoiding the obstacle overrides seeking the target, and the brake the throttle."
               : "Turns add up, and of the speed limits the lowest holds.";
}

bool sp_sense_is_used(const sp_controller *controller, sp_sense sense)
{
    for (int table = 0; table < controller->table_count; table++) {
        if (controller->tables[table].rows == sense || controller->tables[table].columns == sense) {
            return true;
        }
    }
    return false;
}

void sp_write_numbers(const double *numbers, int count, sp_buffer *out)
{
    for (int i = 0; i < count; i++) {
        sp_buffer_printf(out, "%s%s", i == 0 ? "{" : ", ", SP_IN_FULL(numbers[i]));
    }
    sp_buffer_puts(out, "}");
}

void sp_write_set_corners(const sp_input *input, sp_buffer *out)
{
    const double corners[] = {input->falls[0],    input->falls[1],    input->triangle[0],
                              input->triangle[1], input->triangle[2], input->rises[0],
                              input->rises[1]};
    sp_write_numbers(corners, SP_COUNT(corners), out);
}

void sp_write_rule_rows(const sp_controller *controller, const sp_chromosome *rules, int table,
                        sp_buffer *out)
{
    for (int row = 0; row < SP_SETS; row++) {
        int rule = table * SP_TABLE_RULES + row * SP_SETS;
        sp_buffer_printf(out, "        %d, %d, %d, // %s: %s, %s, %s\n", rules->levels[rule],
                         rules->levels[rule + 1], rules->levels[rule + 2],
                         sp_row_set(controller, rule), sp_level_name(controller, rules, rule),
                         sp_level_name(controller, rules, rule + 1),
                         sp_level_name(controller, rules, rule + 2));
    }
}
