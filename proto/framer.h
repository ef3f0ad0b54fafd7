/* framer.h: cuts a stream of bytes into lines, holding no more than one of them. */
#pragma once
#include <stdbool.h>

#include "common/buffer.h"

typedef struct sp_framer {
    size_t max_line;   /* Without its "\n". It may be changed between lines. */
    sp_buffer partial; /* Owned: the start of a line whose end has not come. */
} sp_framer;

/* The line is borrowed, has no "\n", and is never empty. Returning false stops the feeding. */
typedef bool sp_line_taker(void *context, const char *line, size_t size);

/* Fails as soon as a line is known to be too long. */
int sp_framer_feed(sp_framer *framer, const char *bytes, size_t size, sp_line_taker *take,
                   void *context, sp_error *err);
