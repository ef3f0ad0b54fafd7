/* csv.c: a rule base for a spreadsheet: one line a rule, so that it can be sorted and filtered. */
#include <string.h>

#include "common/memory.h"
#include "common/rules/forms.h"
#include "common/rules/sheet.h"

enum {
    MAX_CELLS = 64,
    CELL_SIZE = 64
};

typedef enum heading {
    TABLE,
    ROW,
    COLUMN,
    LEVEL,
    HEADINGS
} heading;

static const char *const heading_names[HEADINGS] = {"table", "row", "column", "level"};

typedef struct scanner {
    const char *at;
    char separator;
    int line; /* That `at` is in. */
} scanner;

/* Longer cells and further columns can only hold remarks, so they are cut off. */
typedef struct record {
    char cells[MAX_CELLS][CELL_SIZE];
    int count;
} record;

static void scan_cell(scanner *from, char cell[CELL_SIZE])
{
    from->at += strspn(from->at, " ");
    bool quoted = *from->at == '"';
    from->at += quoted;
    size_t length = 0;
    for (; *from->at != '\0'; from->at++) {
        char next = *from->at;
        if (!quoted && (next == from->separator || next == '\n')) {
            break;
        }
        if (quoted && next == '"') {
            quoted = from->at[1] == '"';
            if (!quoted) {
                continue;
            }
            from->at++;
        }
        from->line += next == '\n';
        if (length + 1 < CELL_SIZE) {
            cell[length++] = next;
        }
    }
    cell[length] = '\0';
}

static void scan_record(scanner *from, record *to)
{
    char beyond[CELL_SIZE];
    for (to->count = 0;; from->at++) {
        scan_cell(from, to->count < MAX_CELLS ? to->cells[to->count++] : beyond);
        if (*from->at != from->separator) {
            break;
        }
    }
    from->at += *from->at == '\n';
    from->line++;
}

static const char *cell_at(const record *line, int index)
{
    return index < line->count ? line->cells[index] : "";
}

static bool is_header(const record *line, int places[HEADINGS])
{
    for (heading wanted = 0; wanted < HEADINGS; wanted++) {
        int at = 0;
        while (at < line->count && !sp_word_is(line->cells[at], heading_names[wanted])) {
            at++;
        }
        if (at == line->count) {
            return false;
        }
        places[wanted] = at;
    }
    return true;
}

/* The header tells the separator. Whatever stands above it is a title. */
static bool find_header(const char *text, scanner *from, int places[HEADINGS])
{
    record line;
    for (const char *separator = ",;\t|"; *separator != '\0'; separator++) {
        for (*from = (scanner){text, *separator, 1}; *from->at != '\0';) {
            scan_record(from, &line);
            if (is_header(&line, places)) {
                return true;
            }
        }
    }
    return false;
}

static int read_rule(sp_sheet *sheet, const record *line, const int places[HEADINGS], sp_error *err)
{
    const char *cells[HEADINGS];
    for (heading at = 0; at < HEADINGS; at++) {
        cells[at] = cell_at(line, places[at]);
    }
    /* A blank line or a remark. Were it meant as a rule, that rule would be found missing. */
    if (sp_word_is(cells[ROW], "") && sp_word_is(cells[COLUMN], "")) {
        return 0;
    }
    int table = sp_sheet_find_table(sheet, cells[TABLE], err);
    return table < 0 ? table
                     : sp_sheet_put(sheet, table, cells[ROW], cells[COLUMN], cells[LEVEL], err);
}

int sp_read_csv(const sp_controller *controller, const char *text, sp_chromosome *rules,
                sp_error *err)
{
    scanner from;
    int places[HEADINGS];
    if (!find_header(text, &from, places)) {
        return sp_fail(err, SP_EINPUT,
                       "no line has the headings table, row, column and level; start from what "
                       "`steerpool export --format csv` writes");
    }
    sp_sheet sheet = sp_sheet_open(controller);
    record line;
    while (*from.at != '\0') {
        int number = from.line;
        int repeated[HEADINGS];
        scan_record(&from, &line);
        if (!is_header(&line, repeated) && read_rule(&sheet, &line, places, err) < 0) {
            return sp_fail_at(err, "line %d", number);
        }
    }
    return sp_sheet_close(&sheet, rules, err);
}

/* The title starts with our own words, so no spreadsheet takes a job's name for a formula. */
static void write_title(const sp_rules_source *source, sp_buffer *out)
{
    sp_buffer title = {0};
    sp_describe_source(source, &title);
    if (title.size > 0) {
        sp_buffer_puts(out, "\"steerpool rule base: ");
        for (const char *at = title.data; *at != '\0'; at++) {
            sp_buffer_add(out, *at == '"' ? "\"\"" : at, *at == '"' ? 2 : 1);
        }
        sp_buffer_puts(out, "\",,,,,\n");
    }
    sp_buffer_free(&title);
}

void sp_write_csv(const sp_controller *controller, const sp_chromosome *rules,
                  const sp_rules_source *source, sp_buffer *out)
{
    write_title(source, out);
    sp_buffer_puts(out, "table,row_input,row,column_input,column,level\n");
    for (int rule = 0; rule < rules->length; rule++) {
        const sp_table *table = sp_table_of_rule(controller, rule);
        sp_buffer_printf(out, "%s,%s,%s,%s,%s,%s\n", table->name, sp_sense_names[table->rows],
                         sp_row_set(controller, rule), sp_sense_names[table->columns],
                         sp_column_set(controller, rule), sp_level_name(controller, rules, rule));
    }
}
