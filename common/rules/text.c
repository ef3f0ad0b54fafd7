/* text.c: the rule tables in words, laid out for a person. */
#include <string.h>

#include "common/memory.h"
#include "common/rules/forms.h"

static int widest(const char (*words)[SP_WORD_SIZE], int count)
{
    size_t width = 0;
    for (int i = 0; i < count; i++) {
        width = SP_MAX(width, strlen(words[i]));
    }
    return (int)width;
}

static void write_table(const sp_controller *controller, const sp_chromosome *rules, int table,
                        sp_buffer *out)
{
    const sp_table *shape = &controller->tables[table];
    const sp_input *rows = &controller->inputs[shape->rows];
    const sp_input *columns = &controller->inputs[shape->columns];
    int margin = widest(rows->sets, SP_SETS);
    int width = SP_MAX(widest(columns->sets, SP_SETS), widest(shape->levels, shape->level_count));

    sp_buffer_printf(out, "%s: %s down, %s across\n", shape->name, sp_sense_names[shape->rows],
                     sp_sense_names[shape->columns]);
    sp_buffer_printf(out, "  %-*s  %-*s  %-*s  %s\n", margin, "", width, columns->sets[0], width,
                     columns->sets[1], columns->sets[2]);
    for (int row = 0; row < SP_SETS; row++) {
        int rule = table * SP_TABLE_RULES + row * SP_SETS;
        sp_buffer_printf(out, "  %-*s  %-*s  %-*s  %s\n", margin, rows->sets[row], width,
                         sp_level_name(controller, rules, rule), width,
                         sp_level_name(controller, rules, rule + 1),
                         sp_level_name(controller, rules, rule + 2));
    }
}

void sp_write_text(const sp_controller *controller, const sp_chromosome *rules,
                   const sp_rules_source *source, sp_buffer *out)
{
    size_t start = out->size;
    sp_describe_source(source, out);
    sp_buffer_printf(out, "%schromosome %s\n", out->size > start ? "\n" : "",
                     sp_chromosome_digits(rules).text);
    for (int table = 0; table < controller->table_count; table++) {
        sp_buffer_puts(out, "\n");
        write_table(controller, rules, table, out);
    }
}
