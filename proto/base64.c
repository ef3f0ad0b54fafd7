/* base64.c: Nettle's base64, on our buffers. */
#include "proto/base64.h"

#include <nettle/base64.h>

void sp_base64_encode(sp_buffer *out, const void *bytes, size_t size)
{
    base64_encode_raw(sp_buffer_extend(out, BASE64_ENCODE_RAW_LENGTH(size)), size, bytes);
}

bool sp_base64_decode(sp_buffer *out, const char *text, size_t length)
{
    size_t start = out->size;
    size_t size = BASE64_DECODE_LENGTH(length);
    uint8_t *bytes = (uint8_t *)sp_buffer_extend(out, size);
    struct base64_decode_ctx decoder;
    base64_decode_init(&decoder);
    bool good =
        base64_decode_update(&decoder, &size, bytes, length, text) && base64_decode_final(&decoder);
    sp_buffer_truncate(out, start + (good ? size : 0));
    return good;
}
