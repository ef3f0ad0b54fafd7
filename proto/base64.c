/* base64.c: Nettle's base64, on our buffers. */
#include "proto/base64.h"

#include <nettle/base64.h>

void sp_base64_encode(sp_buffer *out, const void *bytes, size_t size)
{
    base64_encode_raw(sp_buffer_extend(out, BASE64_ENCODE_RAW_LENGTH(size)), size, bytes);
}

/* Nettle makes a call for each character, which is a fifth of a busy server's work. This takes the
 * groups of four that come before any padding, space or fault, and returns how many there were. */
static size_t decode_plain_groups(const signed char *table, const uint8_t *text, size_t length,
                                  uint8_t *bytes)
{
    size_t groups = 0;
    for (; groups < length / 4; groups++, text += 4, bytes += 3) {
        if ((table[text[0]] | table[text[1]] | table[text[2]] | table[text[3]]) < 0) {
            break;
        }
        int bits =
            table[text[0]] << 18 | table[text[1]] << 12 | table[text[2]] << 6 | table[text[3]];
        bytes[0] = (uint8_t)(bits >> 16);
        bytes[1] = (uint8_t)(bits >> 8);
        bytes[2] = (uint8_t)bits;
    }
    return groups;
}

bool sp_base64_decode(sp_buffer *out, const char *text, size_t length)
{
    size_t start = out->size;
    size_t size = BASE64_DECODE_LENGTH(length);
    uint8_t *bytes = (uint8_t *)sp_buffer_extend(out, size);
    struct base64_decode_ctx decoder;
    base64_decode_init(&decoder);
    size_t done = decode_plain_groups(decoder.table, (const uint8_t *)text, length, bytes);
    bool good = base64_decode_update(&decoder, &size, bytes + 3 * done, length - 4 * done,
                                     text + 4 * done) &&
                base64_decode_final(&decoder);
    sp_buffer_truncate(out, start + (good ? 3 * done + size : 0));
    return good;
}
