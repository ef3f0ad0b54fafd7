/* terminal.h: what the terminal behind a descriptor can show. */
#pragma once
#include <stdbool.h>

typedef struct sp_terminal {
    bool can_redraw; /* False for a file, a pipe or a dumb terminal. */
    bool has_colour;
    bool has_unicode;
    int columns;
    int rows;
} sp_terminal;

/* Ask again before each drawing: the window may have been resized. */
sp_terminal sp_terminal_of(int fd);
