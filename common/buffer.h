/* buffer.h: a growing run of bytes. A zeroed sp_buffer is empty and ready. */
#pragma once
#include <stddef.h>

#include "common/error.h"

typedef struct sp_buffer {
    char *data; /* Owned. NULL until first written to; from then on data[size] is 0. */
    size_t size;
    size_t capacity;
} sp_buffer;

/* Lengthens the buffer by `size` bytes, and returns them for the caller to fill. */
char *sp_buffer_extend(sp_buffer *buffer, size_t size);
void sp_buffer_add(sp_buffer *buffer, const void *bytes, size_t size);
void sp_buffer_puts(sp_buffer *buffer, const char *text);
void sp_buffer_printf(sp_buffer *buffer, const char *format, ...) SP_PRINTF(2);

/* Appends text, with all but ASCII's letters, digits and the `harmless` percent-encoded. */
void sp_buffer_escape(sp_buffer *buffer, const char *text, const char *harmless);

/* The contents as a string, which is never NULL. */
const char *sp_buffer_text(const sp_buffer *buffer);

void sp_buffer_truncate(sp_buffer *buffer, size_t size);
void sp_buffer_drop_front(sp_buffer *buffer, size_t size);
void sp_buffer_free(sp_buffer *buffer);
