/* fcl.c: the tables in the Fuzzy Control Language of IEC 61131-7, as far as fuzzylite reads it. */
#include "common/rules/toolbox.h"

static void write_variables(const sp_controller *controller, sp_buffer *out)
{
    sp_buffer_puts(out, "\nVAR_INPUT\n");
    for (sp_sense sense = 0; sense < SP_SENSES; sense++) {
        if (sp_sense_is_used(controller, sense)) {
            sp_buffer_printf(out, "  %s : REAL;\n", sp_sense_names[sense]);
        }
    }
    sp_buffer_puts(out, "END_VAR\n\nVAR_OUTPUT\n");
    for (int table = 0; table < controller->table_count; table++) {
        sp_buffer_printf(out, "  %s : REAL;\n", sp_output_name(&controller->tables[table]).text);
    }
    sp_buffer_puts(out, "END_VAR\n");
}

/* A list of points holds its first and last degrees beyond its ends. */
static void write_input(const sp_controller *controller, sp_sense sense, sp_buffer *out)
{
    const sp_input *input = &controller->inputs[sense];
    sp_buffer_printf(out, "\nFUZZIFY %s\n  RANGE := (0.0 .. %s);\n", sp_sense_names[sense],
                     SP_IN_FULL(sp_input_top(controller, sense)));
    sp_buffer_printf(out, "  TERM %s := (%s, 1) (%s, 0);\n", sp_term_name(input->sets[0]).text,
                     SP_IN_FULL(input->falls[0]), SP_IN_FULL(input->falls[1]));
    sp_buffer_printf(out, "  TERM %s := (%s, 0) (%s, 1) (%s, 0);\n",
                     sp_term_name(input->sets[1]).text, SP_IN_FULL(input->triangle[0]),
                     SP_IN_FULL(input->triangle[1]), SP_IN_FULL(input->triangle[2]));
    sp_buffer_printf(out, "  TERM %s := (%s, 0) (%s, 1);\nEND_FUZZIFY\n",
                     sp_term_name(input->sets[2]).text, SP_IN_FULL(input->rises[0]),
                     SP_IN_FULL(input->rises[1]));
}

static void write_output(const sp_table *table, sp_buffer *out)
{
    sp_buffer_printf(out, "\nDEFUZZIFY %s\n  RANGE := (%s .. %s);\n", sp_output_name(table).text,
                     SP_IN_FULL(table->values[0]),
                     SP_IN_FULL(table->values[table->level_count - 1]));
    for (int level = 0; level < table->level_count; level++) {
        sp_buffer_printf(out, "  TERM %s := %s;\n", sp_term_name(table->levels[level]).text,
                         SP_IN_FULL(table->values[level]));
    }
    sp_buffer_puts(out, "  METHOD : COGS;\n  DEFAULT := 0;\nEND_DEFUZZIFY\n");
}

static void write_rules(const sp_controller *controller, const sp_chromosome *rules, int table,
                        sp_buffer *out)
{
    sp_buffer_printf(out, "\nRULEBLOCK %s\n  AND : MIN;\n  OR : MAX;\n",
                     sp_output_name(&controller->tables[table]).text);
    int number = 0;
    for (int level = 0; level < controller->tables[table].level_count; level++) {
        sp_buffer rule = {0};
        if (sp_write_level_rule(controller, rules, table, level, &rule)) {
            sp_buffer_printf(out, "  RULE %d : %s;\n", ++number, rule.data);
        }
        sp_buffer_free(&rule);
    }
    sp_buffer_puts(out, "END_RULEBLOCK\n");
}

void sp_write_fcl(const sp_controller *controller, const sp_chromosome *rules,
                  const sp_rules_source *source, sp_buffer *out)
{
    sp_write_tool_heading(controller, rules, source, "// ", out);
    sp_buffer_puts(out, "FUNCTION_BLOCK steerpool\n");
    write_variables(controller, out);
    static const sp_tool_blocks blocks = {write_input, write_output, write_rules};
    sp_write_tool_blocks(controller, rules, &blocks, out);
    sp_buffer_puts(out, "\nEND_FUNCTION_BLOCK\n");
}
