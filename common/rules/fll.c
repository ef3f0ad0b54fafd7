/* fll.c: the tables in the FuzzyLite Language. */
#include "common/rules/toolbox.h"

static void write_input(const sp_controller *controller, sp_sense sense, sp_buffer *out)
{
    const sp_input *input = &controller->inputs[sense];
    sp_buffer_printf(out, "InputVariable: %s\n  enabled: true\n  range: 0.0 %s\n",
                     sp_sense_names[sense], SP_IN_FULL(sp_input_top(controller, sense)));
    sp_buffer_puts(out, "  lock-range: false\n");
    sp_buffer_printf(out, "  term: %s Trapezoid -" SP_SHOULDER_END " -" SP_SHOULDER_END " %s %s\n",
                     sp_term_name(input->sets[0]).text, SP_IN_FULL(input->falls[0]),
                     SP_IN_FULL(input->falls[1]));
    sp_buffer_printf(out, "  term: %s Triangle %s %s %s\n", sp_term_name(input->sets[1]).text,
                     SP_IN_FULL(input->triangle[0]), SP_IN_FULL(input->triangle[1]),
                     SP_IN_FULL(input->triangle[2]));
    sp_buffer_printf(out, "  term: %s Trapezoid %s %s " SP_SHOULDER_END " " SP_SHOULDER_END "\n",
                     sp_term_name(input->sets[2]).text, SP_IN_FULL(input->rises[0]),
                     SP_IN_FULL(input->rises[1]));
}

static void write_output(const sp_table *table, sp_buffer *out)
{
    sp_buffer_printf(out,
                     "OutputVariable: %s\n  enabled: true\n  range: %s %s\n  lock-range: false\n"
                     "  aggregation: Maximum\n  defuzzifier: WeightedAverage TakagiSugeno\n"
                     "  default: nan\n  lock-previous: false\n",
                     sp_output_name(table).text, SP_IN_FULL(table->values[0]),
                     SP_IN_FULL(table->values[table->level_count - 1]));
    for (int level = 0; level < table->level_count; level++) {
        sp_buffer_printf(out, "  term: %s Constant %s\n", sp_term_name(table->levels[level]).text,
                         SP_IN_FULL(table->values[level]));
    }
}

static void write_rules(const sp_controller *controller, const sp_chromosome *rules, int table,
                        sp_buffer *out)
{
    sp_buffer_printf(out,
                     "RuleBlock: %s\n  enabled: true\n  conjunction: Minimum\n"
                     "  disjunction: Maximum\n  implication: none\n  activation: General\n",
                     sp_output_name(&controller->tables[table]).text);
    for (int level = 0; level < controller->tables[table].level_count; level++) {
        sp_buffer rule = {0};
        if (sp_write_level_rule(controller, rules, table, level, &rule)) {
            sp_buffer_printf(out, "  rule: %s\n", rule.data);
        }
        sp_buffer_free(&rule);
    }
}

void sp_write_fll(const sp_controller *controller, const sp_chromosome *rules,
                  const sp_rules_source *source, sp_buffer *out)
{
    sp_write_tool_heading(controller, rules, source, "# ", out);
    sp_buffer_puts(out, "Engine: steerpool\n");
    static const sp_tool_blocks blocks = {write_input, write_output, write_rules};
    sp_write_tool_blocks(controller, rules, &blocks, out);
}
