/* framer.c: cuts a stream of bytes into lines. */
#include "proto/framer.h"

#include <string.h>

static bool pass_on(const char *line, size_t size, sp_line_taker *take, void *context)
{
    bool blank = size == 0 || (size == 1 && line[0] == '\r');
    return blank || take(context, line, size);
}

int sp_framer_feed(sp_framer *framer, const char *bytes, size_t size, sp_line_taker *take,
                   void *context, sp_error *err)
{
    for (bool wanted = true; wanted && size > 0;) {
        const char *end = memchr(bytes, '\n', size);
        size_t length = end != NULL ? (size_t)(end - bytes) : size;
        if (framer->partial.size + length > framer->max_line) {
            sp_buffer_free(&framer->partial);
            return sp_fail(err, SP_EINPUT, "a line is longer than the limit of %zu bytes",
                           framer->max_line);
        }
        if (end == NULL) {
            sp_buffer_add(&framer->partial, bytes, length);
            break;
        }
        if (framer->partial.size == 0) {
            wanted = pass_on(bytes, length, take, context);
        } else {
            /* Freed after each use, so that thousands of quiet connections hold nothing. */
            sp_buffer line = framer->partial;
            framer->partial = (sp_buffer){0};
            sp_buffer_add(&line, bytes, length);
            wanted = pass_on(line.data, line.size, take, context);
            sp_buffer_free(&line);
        }
        bytes += length + 1;
        size -= length + 1;
    }
    return 0;
}
