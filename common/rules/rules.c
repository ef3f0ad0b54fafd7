/* rules.c: tells the forms of a rule base apart, and finds a format by its name. */
#include "common/rules/rules.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "common/memory.h"
#include "common/rules/forms.h"
#include "common/text.h"

#define PLAIN "text/plain; charset=utf-8"
#define SPACE " \t\n"

const sp_rules_format sp_rules_formats[SP_RULES_FORMATS] = {
    {"text", PLAIN, sp_write_text},
    {"json", "application/json", sp_write_json},
    {"csv", "text/csv; charset=utf-8", sp_write_csv},
    {"triples", PLAIN, sp_write_triples},
    {"c", PLAIN, sp_write_c_header},
    {"csharp", PLAIN, sp_write_csharp},
    {"fll", PLAIN, sp_write_fll},
    {"fcl", PLAIN, sp_write_fcl},
    {"fis", PLAIN, sp_write_fis},
};

const sp_rules_format *sp_rules_format_named(const char *name, sp_error *err)
{
    const char *names[SP_RULES_FORMATS];
    for (size_t i = 0; i < SP_RULES_FORMATS; i++) {
        names[i] = sp_rules_formats[i].name;
        if (strcasecmp(names[i], name) == 0) {
            return &sp_rules_formats[i];
        }
    }
    sp_buffer known = {0};
    sp_text_list(&known, names, SP_COUNT(names));
    sp_fail(err, SP_EINPUT, "no format is named \"%.40s\"; use %s", name, known.data);
    sp_buffer_free(&known);
    return NULL;
}

/* Digits may come in threes too, but then there are only a third as many. */
static bool is_triples(const sp_controller *controller, const char *text)
{
    if (strncasecmp(text, "G:", 2) == 0 || strncasecmp(text, "I:", 2) == 0) {
        return true;
    }
    int digits = 0;
    int threes = 0;
    while (isdigit((unsigned char)*text)) {
        size_t length = strspn(text, "0123456789");
        digits += (int)length;
        threes += length == 3;
        text += length + strspn(text + length, SPACE);
    }
    return digits > 2 * controller->table_count * SP_TABLE_RULES && 6 * threes > digits;
}

static int refuse_text(const sp_controller *controller, const char *text, sp_chromosome *rules,
                       sp_error *err)
{
    (void)controller, (void)text, (void)rules;
    return sp_fail(err, SP_EINPUT,
                   "this is the text format, which is only for reading; to edit the rules, write "
                   "them with --format csv");
}

static sp_rules_reader *reader_for(const sp_controller *controller, const char *text)
{
    text += strspn(text, SPACE);
    if (is_triples(controller, text)) {
        return sp_read_triples;
    }
    bool opens_object = *text == '{' && strchr("\"'}/", text[1 + strspn(text + 1, SPACE)]) != NULL;
    if (opens_object || strstr(text, "\"tables\": [") != NULL) {
        return sp_read_json;
    }
    if (strstr(text, " across\n") != NULL && strstr(text, "chromosome ") != NULL) {
        return refuse_text;
    }
    bool has_cells = strpbrk(text, ",;") != NULL && !isdigit((unsigned char)*text);
    return has_cells || strcasestr(text, "level") != NULL ? sp_read_csv : sp_chromosome_parse;
}

/* A spreadsheet may save in any code page. Only titles and remarks can hold more than ASCII, so
 * there is no need to know which. */
static int decode(const char *bytes, size_t size, sp_buffer *text, sp_error *err)
{
    sp_error not_utf8;
    bool is_wide = size > 0 && memchr(bytes, '\0', size) != NULL;
    int status = sp_text_decode(bytes, size, text, is_wide ? err : &not_utf8);
    if (status == 0 || is_wide) {
        return status;
    }
    sp_buffer ascii = {0};
    for (size_t at = 0; at < size; at++) {
        unsigned char byte = (unsigned char)bytes[at];
        sp_buffer_add(&ascii, byte < 0x80 ? &bytes[at] : byte == 0xa0 ? " " : "?", 1);
    }
    sp_buffer_truncate(text, 0);
    status = sp_text_decode(ascii.data, ascii.size, text, err);
    sp_buffer_free(&ascii);
    return status;
}

/* Pasting from a page or a PDF brings no-break spaces along. */
static void plain_spaces(sp_buffer *text)
{
    size_t kept = 0;
    for (size_t at = 0; at < text->size; at++) {
        bool no_break = text->data[at] == '\xc2' && text->data[at + 1] == '\xa0';
        at += no_break;
        text->data[kept++] = (char)(no_break ? ' ' : text->data[at]);
    }
    sp_buffer_truncate(text, kept);
}

int sp_rules_read(const sp_controller *controller, const void *bytes, size_t size,
                  sp_chromosome *rules, sp_error *err)
{
    if (size > SP_MAX_RULES_BYTES) {
        return sp_fail(err, SP_EINPUT, "over the limit of %d bytes for a rule base",
                       SP_MAX_RULES_BYTES);
    }
    sp_buffer text = {0};
    sp_chromosome read;
    int status = decode(bytes, size, &text, err);
    if (status == 0) {
        plain_spaces(&text);
        status = reader_for(controller, text.data)(controller, text.data, &read, err);
    }
    if (status == 0) {
        *rules = read;
    }
    sp_buffer_free(&text);
    return status;
}
