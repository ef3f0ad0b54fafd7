/* destination.h: the file that --out names. An older one stays until the new one is whole. */
#pragma once
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#include "common/buffer.h"

typedef struct sp_destination {
    FILE *file;
    const char *path;          /* Borrowed. */
    char draft[PATH_MAX + 32]; /* Empty when writing in place, as to a pipe. */
    bool is_nameless;          /* The draft is yet to be given that name. */
} sp_destination;

/* "-" is the standard output. */
int sp_destination_open(sp_destination *self, const char *path, sp_error *err);

/* Keeps the file if `status` is 0 and all was written. Returns `status`, or its own failure. */
int sp_destination_close(sp_destination *self, int status, sp_error *err);

/* Writes the text, and frees it. A failure shows at the close. */
void sp_destination_put(sp_destination *self, sp_buffer *text);
