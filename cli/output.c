/* output.c: formats what the commands show. */
#include "cli/output.h"

#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <string.h>
#include <wchar.h>

#include "common/memory.h"
#include "common/text.h"

enum {
    MAX_COLUMNS = 16,
    COLUMN_GAP = 3
};

void sp_print_json(const json_t *value)
{
    sp_buffer text = {0};
    sp_json_write_indented(&text, value);
    sp_buffer_puts(&text, "\n");
    sp_print(&text);
}

void sp_print_notes(const json_t *notes)
{
    size_t index;
    const json_t *note;
    json_array_foreach (notes, index, note) {
        char plain[1024];
        sp_text_copy(plain, sizeof plain, json_is_string(note) ? json_string_value(note) : "");
        fprintf(stderr, "Note: %s\n", plain);
    }
}

void sp_print(sp_buffer *text)
{
    fwrite(sp_buffer_text(text), 1, text->size, stdout);
    sp_buffer_free(text);
}

void sp_add_text_at(sp_buffer *out, const json_t *object, const char *key)
{
    size_t start = out->size;
    sp_buffer_puts(out, sp_json_text_at(object, key));
    sp_text_scrub(out->data + start);
}

void sp_add_shell_word(sp_buffer *out, const char *text)
{
    static const char harmless[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                   "0123456789-_./:@,+";
    if (*text != '\0' && text[strspn(text, harmless)] == '\0') {
        sp_buffer_puts(out, text);
        return;
    }
    sp_buffer_puts(out, "'");
    for (; *text != '\0'; text++) {
        sp_buffer_printf(out, *text == '\'' ? "'\\%c'" : "%c", *text);
    }
    sp_buffer_puts(out, "'");
}

sp_figure sp_figure_count(int64_t count)
{
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRId64, SP_MAX(count, 0));
    sp_figure figure = {{0}};
    for (int from = 0, to = 0; from < length; from++) {
        if (from > 0 && (length - from) % 3 == 0) {
            figure.text[to++] = ',';
        }
        figure.text[to++] = digits[from];
    }
    return figure;
}

sp_figure sp_figure_of(int64_t count, const char *noun)
{
    sp_figure figure;
    snprintf(figure.text, sizeof figure.text, "%.30s %.30s%s", sp_figure_count(count).text, noun,
             count == 1 ? "" : "s");
    return figure;
}

sp_figure sp_figure_decimal(double number, int decimals)
{
    sp_figure figure = {"-"};
    if (isfinite(number)) {
        snprintf(figure.text, sizeof figure.text, "%.*f", decimals, number);
    }
    return figure;
}

sp_figure sp_figure_duration(double seconds)
{
    const long minute = 60;
    const long hour = 60 * minute;
    const long day = 24 * hour;
    long whole = lround(fmin(fmax(seconds, 0), 1e12));
    sp_figure figure;
    if (whole < minute) {
        snprintf(figure.text, sizeof figure.text, "%ld s", whole);
    } else if (whole < hour) {
        snprintf(figure.text, sizeof figure.text, "%ld min %02ld s", whole / minute,
                 whole % minute);
    } else if (whole < 2 * day) {
        snprintf(figure.text, sizeof figure.text, "%ld h %02ld min", whole / hour,
                 whole % hour / minute);
    } else {
        snprintf(figure.text, sizeof figure.text, "%ld days", whole / day);
    }
    return figure;
}

sp_figure sp_figure_fitness(const json_t *score)
{
    double error = sp_json_number_at(score, "stderr");
    int decimals = error > 0 && error < 0.0005 ? 5 : 3; /* An error never reads as none. */
    sp_figure figure = sp_figure_decimal(sp_json_number_at(score, "fitness"), decimals);
    size_t length = strlen(figure.text);
    if (isfinite(error)) {
        snprintf(figure.text + length, sizeof figure.text - length, " ± %.*f", decimals, error);
    }
    return figure;
}

/* The program stays in the C locale, as files and JSON must not depend on the user's. */
static int width_beyond_ascii(const char *text, size_t size)
{
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    if (utf8 == NULL) {
        return (int)size;
    }
    locale_t before = uselocale(utf8);
    int width = 0;
    for (size_t at = 0; at < size;) {
        wchar_t character = L'?';
        size_t length = mbrtowc(&character, text + at, size - at, &(mbstate_t){0});
        width += SP_MAX(wcwidth(character), 0);
        at += length >= 1 && length <= size - at ? length : 1;
    }
    uselocale(before);
    freelocale(utf8);
    return width;
}

int sp_text_width(const char *text, size_t size)
{
    for (size_t at = 0; at < size; at++) {
        if ((unsigned char)text[at] >= 0x80) {
            return (int)at + width_beyond_ascii(text + at, size - at);
        }
    }
    return (int)size;
}

/* Moves on to the next cell, and to its column. */
static const char *next_cell(const char *cell, int *column)
{
    const char *end = cell + strcspn(cell, "\t\n");
    *column = *end == '\t' ? SP_MIN(*column + 1, MAX_COLUMNS - 1) : 0;
    return *end != '\0' ? end + 1 : end;
}

void sp_add_columns(sp_buffer *out, const char *cells)
{
    int widths[MAX_COLUMNS] = {0};
    int column = 0;
    for (const char *cell = cells; *cell != '\0'; cell = next_cell(cell, &column)) {
        size_t size = strcspn(cell, "\t\n");
        if (cell[size] == '\t') {
            widths[column] = SP_MAX(widths[column], sp_text_width(cell, size));
        }
    }
    column = 0;
    int owed = 0; /* Spaces that are written only if something follows them. */
    for (const char *cell = cells; *cell != '\0'; cell = next_cell(cell, &column)) {
        size_t size = strcspn(cell, "\t\n");
        if (size > 0) {
            sp_buffer_printf(out, "%*s%.*s", owed, "", (int)size, cell);
            owed = 0;
        }
        owed += widths[column] + COLUMN_GAP - sp_text_width(cell, size);
        if (cell[size] != '\t') {
            sp_buffer_puts(out, "\n");
            owed = 0;
        }
    }
}
