/* toolbox.h: what the formats of other fuzzy tools (fll, fcl and fis) have in common. */
#pragma once
#include "common/rules/forms.h"

/* How far a shoulder reaches, so that it holds for any input. */
#define SP_SHOULDER_END "1000000.0"

typedef struct sp_tool_name {
    char text[SP_WORD_SIZE + 8];
} sp_tool_name;

/* The name itself, with a suffix if the tools would take it for a word of their own. */
sp_tool_name sp_term_name(const char *name);
sp_tool_name sp_output_name(const sp_table *table);

/* The top of the range that the tools plot and sample. */
double sp_input_top(const sp_controller *controller, sp_sense sense);

/* The heading, and how to blend the outputs, which these formats cannot express. */
void sp_write_tool_heading(const sp_controller *controller, const sp_chromosome *rules,
                           const sp_rules_source *source, const char *prefix, sp_buffer *out);

/* What fll and fcl spell differently, and list in the same order. */
typedef struct sp_tool_blocks {
    void (*input)(const sp_controller *controller, sp_sense sense, sp_buffer *out);
    void (*output)(const sp_table *table, sp_buffer *out);
    void (*rules)(const sp_controller *controller, const sp_chromosome *rules, int table,
                  sp_buffer *out);
} sp_tool_blocks;

/* Appends a block for each input that is used, then for each table's output, then its rules. */
void sp_write_tool_blocks(const sp_controller *controller, const sp_chromosome *rules,
                          const sp_tool_blocks *write, sp_buffer *out);

/* Appends "if ... or ... then TABLE is LEVEL" for all the rules that name one level. The tools sum
 * separate rules, where we take their maximum. Returns false if no rule names it. */
bool sp_write_level_rule(const sp_controller *controller, const sp_chromosome *rules, int table,
                         int level, sp_buffer *out);
