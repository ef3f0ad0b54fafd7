/* fis.c: the tables as a Mamdani system for MATLAB and Octave.
 *
 * FIS cannot nest conditions, so the maximum over a level's rules comes from aggregation. Levels
 * are triangles of one width that do not overlap, and product implication scales each by its
 * weight; their centroid is then the weighted mean of the levels. */
#include <math.h>

#include "common/memory.h"
#include "common/rules/toolbox.h"

#define SAMPLE_STEPS 100 /* Over an output's range, in MATLAB, Octave and fuzzylite alike. */

static void write_input(const sp_controller *controller, sp_sense sense, int number, sp_buffer *out)
{
    const sp_input *input = &controller->inputs[sense];
    sp_buffer_printf(out, "\n[Input%d]\nName='%s'\nRange=[0.0 %s]\nNumMFs=3\n", number,
                     sp_sense_names[sense], SP_IN_FULL(sp_input_top(controller, sense)));
    sp_buffer_printf(out, "MF1='%s':'trapmf',[-2000000.0 -" SP_SHOULDER_END " %s %s]\n",
                     sp_term_name(input->sets[0]).text, SP_IN_FULL(input->falls[0]),
                     SP_IN_FULL(input->falls[1]));
    sp_buffer_printf(out, "MF2='%s':'trimf',[%s %s %s]\n", sp_term_name(input->sets[1]).text,
                     SP_IN_FULL(input->triangle[0]), SP_IN_FULL(input->triangle[1]),
                     SP_IN_FULL(input->triangle[2]));
    sp_buffer_printf(out, "MF3='%s':'trapmf',[%s %s " SP_SHOULDER_END " 2000000.0]\n",
                     sp_term_name(input->sets[2]).text, SP_IN_FULL(input->rises[0]),
                     SP_IN_FULL(input->rises[1]));
}

/* The samples of a triangle give its area and centre exactly when its half width is a whole number
 * of steps, so the range is chosen to make it one. Levels closer than a fiftieth of the range have
 * to overlap, or they would fall between the samples. */
static void write_output(const sp_table *table, int number, sp_buffer *out)
{
    double span = table->values[table->level_count - 1] - table->values[0];
    double gap = span;
    for (int level = 1; level < table->level_count; level++) {
        gap = SP_MIN(gap, table->values[level] - table->values[level - 1]);
    }
    double half_width = SP_MAX(gap / 2, span / (SAMPLE_STEPS - 2));
    double steps = SP_MAX(floor(SAMPLE_STEPS * half_width / (span + 2 * half_width)), 1);
    double bottom = table->values[0] - half_width;
    sp_buffer_printf(out, "\n[Output%d]\nName='%s'\nRange=[%.12g %.12g]\nNumMFs=%d\n", number,
                     sp_output_name(table).text, bottom, bottom + SAMPLE_STEPS * half_width / steps,
                     table->level_count);
    for (int level = 0; level < table->level_count; level++) {
        double value = table->values[level];
        sp_buffer_printf(out, "MF%d='%s':'trimf',[%.12g %.12g %.12g]\n", level + 1,
                         sp_term_name(table->levels[level]).text, value - half_width, value,
                         value + half_width);
    }
}

/* A rule names a set of each input and a level of each output, from 1; 0 leaves one out. */
static void write_rule(const sp_controller *controller, const sp_chromosome *rules, int rule,
                       sp_buffer *out)
{
    const sp_table *shape = sp_table_of_rule(controller, rule);
    int sets[SP_SENSES] = {0};
    sets[shape->rows] = rule % SP_TABLE_RULES / SP_SETS + 1;
    sets[shape->columns] = rule % SP_SETS + 1;
    const char *space = "";
    for (sp_sense sense = 0; sense < SP_SENSES; sense++) {
        if (sp_sense_is_used(controller, sense)) {
            sp_buffer_printf(out, "%s%d", space, sets[sense]);
            space = " ";
        }
    }
    sp_buffer_puts(out, ",");
    for (int table = 0; table < controller->table_count; table++) {
        sp_buffer_printf(out, " %d", table == rule / SP_TABLE_RULES ? rules->levels[rule] + 1 : 0);
    }
    sp_buffer_puts(out, " (1) : 1\n");
}

void sp_write_fis(const sp_controller *controller, const sp_chromosome *rules,
                  const sp_rules_source *source, sp_buffer *out)
{
    sp_buffer inputs = {0};
    int input_count = 0;
    for (sp_sense sense = 0; sense < SP_SENSES; sense++) {
        if (sp_sense_is_used(controller, sense)) {
            write_input(controller, sense, ++input_count, &inputs);
        }
    }
    sp_write_tool_heading(controller, rules, source, "% ", out);
    sp_buffer_printf(out,
                     "[System]\nName='steerpool'\nType='mamdani'\nVersion=2.0\n"
                     "NumInputs=%d\nNumOutputs=%d\nNumRules=%d\n"
                     "AndMethod='min'\nOrMethod='max'\nImpMethod='prod'\nAggMethod='max'\n"
                     "DefuzzMethod='centroid'\n%s",
                     input_count, controller->table_count, rules->length, sp_buffer_text(&inputs));
    sp_buffer_free(&inputs);
    for (int table = 0; table < controller->table_count; table++) {
        write_output(&controller->tables[table], table + 1, out);
    }
    sp_buffer_puts(out, "\n[Rules]\n");
    for (int rule = 0; rule < rules->length; rule++) {
        write_rule(controller, rules, rule, out);
    }
}
