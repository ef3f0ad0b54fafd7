/* base64.h: bytes as text that fits in a JSON string (RFC 4648, with padding). */
#pragma once
#include <stdbool.h>

#include "common/buffer.h"

/* Both append to *out. A failed decode appends nothing. */
void sp_base64_encode(sp_buffer *out, const void *bytes, size_t size);
bool sp_base64_decode(sp_buffer *out, const char *text, size_t length);
