/* fuzz_framing.c: a stream gives the same lines, however it is cut into reads. */
#include "common/memory.h"
#include "proto/framer.h"
#include "tests/fuzz/fuzz.h"

static bool collect(void *context, const char *line, size_t size)
{
    assert(size > 0 && memchr(line, '\n', size) == NULL);
    sp_buffer_add(context, line, size);
    sp_buffer_puts(context, "\n");
    return true;
}

static int frame(const char *bytes, size_t size, size_t max_line, size_t piece, sp_buffer *lines)
{
    sp_framer framer = {.max_line = max_line};
    sp_error err;
    int status = 0;
    for (size_t at = 0; at < size && status == 0; at += piece) {
        status =
            sp_framer_feed(&framer, bytes + at, SP_MIN(piece, size - at), collect, lines, &err);
        assert(framer.partial.size <= max_line);
    }
    sp_buffer_free(&framer.partial);
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2) {
        return 0;
    }
    sp_buffer whole = {0};
    sp_buffer pieces = {0};
    int at_once = frame((const char *)data + 2, size - 2, data[0], size, &whole);
    int bit_by_bit = frame((const char *)data + 2, size - 2, data[0], data[1] + 1U, &pieces);
    assert(at_once == bit_by_bit && whole.size == pieces.size);
    assert(memcmp(sp_buffer_text(&whole), sp_buffer_text(&pieces), whole.size) == 0);
    sp_buffer_free(&whole);
    sp_buffer_free(&pieces);
    return 0;
}
