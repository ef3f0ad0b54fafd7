/* chromosome.h: a rule base as a string of digits, the form that is stored and sent. */
#pragma once
#include "common/controller.h"

typedef struct sp_digits {
    char text[SP_MAX_RULES + 1];
} sp_digits;

sp_digits sp_chromosome_digits(const sp_chromosome *chromosome);

/* Reads digits, ignoring white space. An error names the table, row and column. */
int sp_chromosome_parse(const sp_controller *controller, const char *digits,
                        sp_chromosome *chromosome, sp_error *err);

/* Reads a field of digits. Without a fallback it must be given. */
void sp_chromosome_field(sp_fields *fields, const char *key, const sp_controller *controller,
                         const sp_chromosome *fallback, sp_chromosome *chromosome);

bool sp_chromosome_equal(const sp_chromosome *a, const sp_chromosome *b);

/* Names a rule's place, as in "seek_steer, row narrow, column far". */
typedef struct sp_rule_place {
    char text[4 * SP_WORD_SIZE];
} sp_rule_place;

sp_rule_place sp_place_of_rule(const sp_controller *controller, int rule);
