/* json_write.c: writes JSON as jansson does, but for numbers, to which jansson gives 17 digits. */
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "common/decimal.h"
#include "common/json.h"

#define ON_ONE_LINE (-1) /* In place of a depth of indentation. */

static void write_escape(sp_buffer *out, unsigned char byte)
{
    static const char bytes[] = "\"\\\b\f\n\r\t";
    static const char letters[] = "\"\\bfnrt";
    const char *known = memchr(bytes, byte, sizeof bytes - 1);
    if (known != NULL) {
        sp_buffer_add(out, (char[]){'\\', letters[known - bytes]}, 2);
    } else {
        sp_buffer_printf(out, "\\u%04X", byte);
    }
}

/* jansson has checked that the text is UTF-8. */
static void write_string(sp_buffer *out, const char *text, size_t size)
{
    sp_buffer_puts(out, "\"");
    size_t written = 0;
    for (size_t i = 0; i < size; i++) {
        unsigned char byte = (unsigned char)text[i];
        if (byte < 0x20 || byte == '"' || byte == '\\') {
            sp_buffer_add(out, text + written, i - written);
            write_escape(out, byte);
            written = i + 1;
        }
    }
    sp_buffer_add(out, text + written, size - written);
    sp_buffer_puts(out, "\"");
}

static void write_integer(sp_buffer *out, json_int_t number)
{
    char text[24];
    sp_buffer_add(out, text, (size_t)snprintf(text, sizeof text, "%" JSON_INTEGER_FORMAT, number));
}

static void break_line(sp_buffer *out, int depth)
{
    if (depth != ON_ONE_LINE) {
        sp_buffer_puts(out, "\n");
        memset(sp_buffer_extend(out, 2 * (size_t)depth), ' ', 2 * (size_t)depth);
    }
}

static void write_value(sp_buffer *out, const json_t *value, int depth);

static void write_members(sp_buffer *out, const json_t *container, int depth)
{
    bool is_object = json_is_object(container);
    size_t count = is_object ? json_object_size(container) : json_array_size(container);
    int inner_depth = depth == ON_ONE_LINE ? ON_ONE_LINE : depth + 1;
    void *member = json_object_iter((json_t *)container);
    sp_buffer_puts(out, is_object ? "{" : "[");
    for (size_t i = 0; i < count; i++) {
        sp_buffer_puts(out, i > 0 ? "," : "");
        break_line(out, inner_depth);
        if (is_object) {
            write_string(out, json_object_iter_key(member), json_object_iter_key_len(member));
            sp_buffer_puts(out, depth == ON_ONE_LINE ? ":" : ": ");
            write_value(out, json_object_iter_value(member), inner_depth);
            member = json_object_iter_next((json_t *)container, member);
        } else {
            write_value(out, json_array_get(container, i), inner_depth);
        }
    }
    if (count > 0) {
        break_line(out, depth);
    }
    sp_buffer_puts(out, is_object ? "}" : "]");
}

static void write_value(sp_buffer *out, const json_t *value, int depth)
{
    if (json_is_object(value) || json_is_array(value)) {
        write_members(out, value, depth);
    } else if (json_is_string(value)) {
        write_string(out, json_string_value(value), json_string_length(value));
    } else if (json_is_integer(value)) {
        write_integer(out, json_integer_value(value));
    } else if (json_is_real(value)) {
        sp_decimal_write(out, json_real_value(value));
    } else if (value != NULL) {
        sp_buffer_puts(out, json_is_null(value) ? "null" : json_is_true(value) ? "true" : "false");
    }
}

void sp_json_write(sp_buffer *out, const json_t *value)
{
    write_value(out, value, ON_ONE_LINE);
}

void sp_json_write_indented(sp_buffer *out, const json_t *value)
{
    write_value(out, value, 0);
}
