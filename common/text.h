/* text.h: text from outside, made into UTF-8 that is safe to store and to print. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

#include "common/buffer.h"

/* Appends a file's text to *out as UTF-8 with "\n" line ends, however it was saved: UTF-8, UTF-16
 * or UTF-32, with or without a byte-order mark. Anything else is refused with its line. */
int sp_text_decode(const void *bytes, size_t size, sp_buffer *out, sp_error *err);

/* True for valid UTF-8 without control characters. */
bool sp_text_is_plain(const char *text);

/* Makes text plain in place: white space becomes ' ', and any other byte at fault '?'. */
void sp_text_scrub(char *text);

/* Copies as much as fits into to[size], and scrubs it. */
void sp_text_copy(char *to, size_t size, const char *from);

/* The candidate that `word` is most likely a slip for, or NULL when none is close. */
const char *sp_text_nearest(const char *word, const char *const *candidates, size_t count);

/* Appends the words as "a, b or c". */
void sp_text_list(sp_buffer *out, const char *const *words, size_t count);
