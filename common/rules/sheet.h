/* sheet.h: a rule base that is filled in rule by rule, in any order, from words or numbers.
 *
 * A word matches in any letter case, and with spaces or hyphens for its underscores. Functions
 * that find something return its index, or a negative code. */
#pragma once
#include "common/chromosome.h"

typedef struct sp_sheet {
    const sp_controller *controller; /* Borrowed. */
    sp_chromosome rules;
    bool given[SP_MAX_RULES];
} sp_sheet;

sp_sheet sp_sheet_open(const sp_controller *controller);

bool sp_word_is(const char *written, const char *name);

int sp_sheet_find_table(const sp_sheet *sheet, const char *name, sp_error *err);

/* Rows, columns and levels are given by name, or by number from 0. */
int sp_sheet_put(sp_sheet *sheet, int table, const char *row, const char *column, const char *level,
                 sp_error *err);

/* Fails if a rule has not been given. */
int sp_sheet_close(const sp_sheet *sheet, sp_chromosome *rules, sp_error *err);
