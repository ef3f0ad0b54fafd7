/* output.h: numbers, tables and JSON, as the commands show them. */
#pragma once
#include <stdio.h>

#include "common/json.h"

/* For a command's table of options. */
/* clang-format off */
#define SP_OPTION_JSON {"json", NULL, "write one JSON value, and nothing else, to standard output"}
/* clang-format on */

void sp_print_json(const json_t *value);

/* Writes each sentence of a list to standard error. */
void sp_print_notes(const json_t *notes);

/* Writes the text to standard output, and frees it. */
void sp_print(sp_buffer *text);

/* Appends a member of a server's answer, with nothing in it that could steer a terminal. */
void sp_add_text_at(sp_buffer *out, const json_t *object, const char *key);

/* Appends text as one word for a POSIX shell, in quotes only if it needs them. */
void sp_add_shell_word(sp_buffer *out, const char *text);

typedef struct sp_figure {
    char text[64];
} sp_figure;

sp_figure sp_figure_count(int64_t count);                 /* 12,000 */
sp_figure sp_figure_of(int64_t count, const char *noun);  /* 1 run, 12,000 runs */
sp_figure sp_figure_decimal(double number, int decimals); /* "-" for NaN */
sp_figure sp_figure_duration(double seconds);             /* 1 min 05 s */
sp_figure sp_figure_fitness(const json_t *score);         /* 0.553 ± 0.021 */

/* The columns that UTF-8 text takes on a terminal. */
int sp_text_width(const char *text, size_t size);

/* Appends lines of cells, each ended by a tab or the line's end, with their columns lined up. */
void sp_add_columns(sp_buffer *out, const char *cells);
