/* forms.h: the reader and writer of each form, and the wording that the writers share. */
#pragma once
#include "common/rules/rules.h"

/* The text is UTF-8 with "\n" line ends. */
typedef int sp_rules_reader(const sp_controller *controller, const char *text, sp_chromosome *rules,
                            sp_error *err);
typedef void sp_rules_writer(const sp_controller *controller, const sp_chromosome *rules,
                             const sp_rules_source *source, sp_buffer *out);

sp_rules_reader sp_read_triples, sp_read_csv, sp_read_json;
sp_rules_writer sp_write_text, sp_write_json, sp_write_csv, sp_write_triples, sp_write_c_header,
    sp_write_csharp, sp_write_fll, sp_write_fcl, sp_write_fis;

typedef struct sp_number_text {
    char text[40];
} sp_number_text;

/* The fewest digits that read back as the same number, with a point and no exponent. */
sp_number_text sp_number_in_full(double number);
#define SP_IN_FULL(number) (sp_number_in_full(number).text)

/* One sentence on how the tables' outputs become a command. */
const char *sp_blend_in_words(const sp_controller *controller);

/* True if some table reads it. */
bool sp_sense_is_used(const sp_controller *controller, sp_sense sense);

/* Initialisers that C and C# spell alike: "{1.0, 2.5}", and a table's rules in three lines. */
void sp_write_numbers(const double *numbers, int count, sp_buffer *out);
void sp_write_set_corners(const sp_input *input, sp_buffer *out);
void sp_write_rule_rows(const sp_controller *controller, const sp_chromosome *rules, int table,
                        sp_buffer *out);

/* Appends `job "NAME", fitness ...` on one line, or nothing if neither is known. */
void sp_describe_source(const sp_rules_source *source, sp_buffer *out);

/* Appends lines that say what the rule base is and where it came from, each after `prefix`.
 * They are ASCII, and no name can end a comment or start a line. */
void sp_write_heading(const sp_controller *controller, const sp_chromosome *rules,
                      const sp_rules_source *source, const char *prefix, sp_buffer *out);
