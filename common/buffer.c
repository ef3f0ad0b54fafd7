/* buffer.c: a growing run of bytes. */
#include "common/buffer.h"

#include <assert.h>
#include <ctype.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

char *sp_buffer_extend(sp_buffer *buffer, size_t size)
{
    size_t needed = buffer->size + size + 1;
    if (buffer->data == NULL || needed > buffer->capacity) {
        buffer->capacity = SP_MAX(needed, 2 * buffer->capacity + 64);
        buffer->data = sp_resize(buffer->data, buffer->capacity, 1);
    }
    char *added = buffer->data + buffer->size;
    buffer->size += size;
    buffer->data[buffer->size] = '\0';
    return added;
}

void sp_buffer_add(sp_buffer *buffer, const void *bytes, size_t size)
{
    char *added = sp_buffer_extend(buffer, size);
    if (size > 0) {
        memcpy(added, bytes, size);
    }
}

void sp_buffer_puts(sp_buffer *buffer, const char *text)
{
    sp_buffer_add(buffer, text, strlen(text));
}

void sp_buffer_printf(sp_buffer *buffer, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    int length = vsnprintf(NULL, 0, format, args);
    va_end(args);
    assert(length >= 0);

    va_start(args, format);
    vsnprintf(sp_buffer_extend(buffer, (size_t)length), (size_t)length + 1, format, args);
    va_end(args);
}

void sp_buffer_escape(sp_buffer *buffer, const char *text, const char *harmless)
{
    for (const unsigned char *at = (const unsigned char *)text; *at != '\0'; at++) {
        bool stays = (*at < 0x80 && isalnum(*at)) || strchr(harmless, *at) != NULL;
        sp_buffer_printf(buffer, stays ? "%c" : "%%%02X", *at);
    }
}

const char *sp_buffer_text(const sp_buffer *buffer)
{
    return buffer->data != NULL ? buffer->data : "";
}

void sp_buffer_truncate(sp_buffer *buffer, size_t size)
{
    if (size < buffer->size) {
        buffer->size = size;
        buffer->data[size] = '\0';
    }
}

void sp_buffer_drop_front(sp_buffer *buffer, size_t size)
{
    assert(size <= buffer->size);
    if (size > 0) {
        memmove(buffer->data, buffer->data + size, buffer->size - size);
        sp_buffer_truncate(buffer, buffer->size - size);
    }
}

void sp_buffer_free(sp_buffer *buffer)
{
    free(buffer->data);
    *buffer = (sp_buffer){0};
}
