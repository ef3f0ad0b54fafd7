/* text.c: decodes, checks and compares text from outside. */
#include "common/text.h"

#include <ctype.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>

#include "common/memory.h"

/* The length of the UTF-8 character at `at`, or 0 if there is none. The text ends with a 0. */
static size_t character_length(const char *at)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned char lead = (unsigned char)at[0];
    if (lead < 0x80) {
        return 1;
    }
    size_t length = lead >= 0xf8 ? 0 : lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 0;
    uint32_t point = lead & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xc0) != 0x80) {
            return 0;
        }
        point = point << 6 | (at[i] & 0x3f);
    }
    bool surrogate = point >= 0xd800 && point <= 0xdfff;
    return point < least[length] || point > 0x10ffff || surrogate ? 0 : length;
}

/* As character_length, but 0 for a control character too. */
static size_t plain_length(const char *at)
{
    unsigned char lead = (unsigned char)at[0];
    bool control = lead < 0x20 || lead == 0x7f || (lead == 0xc2 && (unsigned char)at[1] < 0xa0);
    return control ? 0 : character_length(at);
}

/* Our files start with an ASCII character, so its zero bytes tell when there is no mark. */
static const char *wide_encoding(const unsigned char *bytes, size_t size)
{
    if (size < 2) {
        return NULL;
    }
    bool little = (bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] != 0 && bytes[1] == 0);
    bool big = (bytes[0] == 0xfe && bytes[1] == 0xff) || bytes[0] == 0;
    if (little) {
        return size >= 4 && bytes[2] == 0 && bytes[3] == 0 ? "UTF-32LE" : "UTF-16LE";
    }
    if (big) {
        return bytes[0] == 0 && bytes[1] == 0 ? "UTF-32BE" : "UTF-16BE";
    }
    return NULL;
}

static int narrow(const char *encoding, const void *bytes, size_t size, sp_buffer *out,
                  sp_error *err)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return sp_fail(err, SP_EINPUT, "this system cannot read %s; save it as UTF-8", encoding);
    }
    char *from = (char *)bytes;
    size_t room = 2 * size;
    char *to = sp_buffer_extend(out, room);
    size_t result = iconv(converter, &from, &size, &to, &room);
    iconv_close(converter);
    sp_buffer_truncate(out, out->size - room);
    if (result == (size_t)-1) {
        return sp_fail(err, SP_EINPUT, "it starts like %s text, but is damaged at byte %td",
                       encoding, from - (const char *)bytes);
    }
    return 0;
}

static int copy_lines(const sp_buffer *utf8, sp_buffer *out, sp_error *err)
{
    const char *at = sp_buffer_text(utf8);
    const char *end = at + utf8->size;
    while (strncmp(at, "\xef\xbb\xbf", 3) == 0) {
        at += 3;
    }
    sp_buffer_extend(out, 0);
    for (int line = 1; at < end;) {
        size_t length = *at == '\0' ? 0 : character_length(at);
        if (length == 0) {
            return sp_fail(err, SP_EINPUT,
                           "line %d: byte 0x%02x is not UTF-8 text; save the file as UTF-8", line,
                           (unsigned char)*at);
        }
        if (*at == '\r' || *at == '\n') {
            length = at[0] == '\r' && at[1] == '\n' ? 2 : 1;
            sp_buffer_puts(out, "\n");
            line++;
        } else {
            sp_buffer_add(out, at, length);
        }
        at += length;
    }
    return 0;
}

int sp_text_decode(const void *bytes, size_t size, sp_buffer *out, sp_error *err)
{
    sp_buffer utf8 = {0};
    const char *encoding = wide_encoding(bytes, size);
    int status = 0;
    if (encoding != NULL) {
        status = narrow(encoding, bytes, size, &utf8, err);
    } else {
        sp_buffer_add(&utf8, bytes, size);
    }
    if (status == 0) {
        status = copy_lines(&utf8, out, err);
    }
    sp_buffer_free(&utf8);
    return status;
}

bool sp_text_is_plain(const char *text)
{
    while (plain_length(text) > 0) {
        text += plain_length(text);
    }
    return *text == '\0';
}

void sp_text_scrub(char *text)
{
    while (*text != '\0') {
        size_t length = plain_length(text);
        if (length == 0) {
            *text = isspace((unsigned char)*text) ? ' ' : '?';
            length = 1;
        }
        text += length;
    }
}

void sp_text_copy(char *to, size_t size, const char *from)
{
    size_t length = strnlen(from, size - 1);
    memcpy(to, from, length);
    to[length] = '\0';
    sp_text_scrub(to);
}

/* Levenshtein's distance between the words' first characters, in any letter case. */
static size_t edit_distance(const char *a, const char *b)
{
    enum {
        LONGEST = 64
    };
    size_t row[LONGEST + 1];
    size_t columns = strnlen(b, LONGEST);
    for (size_t j = 0; j <= LONGEST; j++) {
        row[j] = j;
    }
    for (size_t i = 0; i < LONGEST && a[i] != '\0'; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= columns; j++) {
            bool same = tolower((unsigned char)a[i]) == tolower((unsigned char)b[j - 1]);
            size_t replaced = diagonal + !same;
            diagonal = row[j];
            row[j] = SP_MIN(replaced, SP_MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[columns];
}

const char *sp_text_nearest(const char *word, const char *const *candidates, size_t count)
{
    const char *nearest = NULL;
    size_t least = SP_MAX(strlen(word) / 3, 2) + 1;
    for (size_t i = 0; i < count; i++) {
        size_t distance = edit_distance(word, candidates[i]);
        if (strlen(word) >= 3 && strcasestr(candidates[i], word) != NULL) {
            distance = SP_MIN(distance, 2); /* A name without its unit, or half of one. */
        }
        if (distance < least) {
            least = distance;
            nearest = candidates[i];
        }
    }
    return nearest;
}

void sp_text_list(sp_buffer *out, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sp_buffer_printf(out, "%s%s", i == 0 ? "" : i + 1 == count ? " or " : ", ", words[i]);
    }
}
