/* sheet.c: gathers rules, refusing those that are unknown, repeated or missing. */
#include "common/rules/sheet.h"

#include <ctype.h>
#include <string.h>

#include "common/text.h"

sp_sheet sp_sheet_open(const sp_controller *controller)
{
    return (sp_sheet){
        controller, {.length = (uint8_t)(controller->table_count * SP_TABLE_RULES)}, {0}};
}

bool sp_word_is(const char *written, const char *name)
{
    written += strspn(written, " \t\n");
    for (; *name != '\0'; name++, written++) {
        bool joins = *name == '_' && (*written == ' ' || *written == '-');
        if (!joins && tolower((unsigned char)*written) != *name) {
            return false;
        }
    }
    return written[strspn(written, " \t\n")] == '\0';
}

/* A spreadsheet may have made 3 into 3.00 or 3,0. Returns -1 for anything else. */
static int small_number(const char *written)
{
    written += strspn(written, " \t\n");
    if (!isdigit((unsigned char)*written)) {
        return -1;
    }
    const char *rest = written + 1;
    if (*rest == '.' || *rest == ',') {
        rest += 1 + strspn(rest + 1, "0");
    }
    return rest[strspn(rest, " \t\n")] == '\0' ? *written - '0' : -1;
}

static int find_word(const char *what, const char *written, const char (*words)[SP_WORD_SIZE],
                     int count, sp_error *err)
{
    const char *names[SP_MAX_LEVELS];
    for (int i = 0; i < count; i++) {
        names[i] = words[i];
        if (sp_word_is(written, words[i]) || small_number(written) == i) {
            return i;
        }
    }
    sp_buffer known = {0};
    sp_text_list(&known, names, (size_t)count);
    sp_fail(err, SP_EINPUT, "the table has no %s \"%.40s\"; use %s, or their numbers 0 to %d", what,
            written, sp_buffer_text(&known), count - 1);
    sp_buffer_free(&known);
    return SP_EINPUT;
}

int sp_sheet_find_table(const sp_sheet *sheet, const char *name, sp_error *err)
{
    const sp_controller *controller = sheet->controller;
    const char *names[SP_MAX_TABLES];
    for (int table = 0; table < controller->table_count; table++) {
        names[table] = controller->tables[table].name;
        if (sp_word_is(name, names[table])) {
            return table;
        }
    }
    sp_buffer known = {0};
    sp_text_list(&known, names, (size_t)controller->table_count);
    sp_fail(err, SP_EINPUT, "controller \"%s\" has no table \"%.40s\"; use %s", controller->name,
            name, sp_buffer_text(&known));
    sp_buffer_free(&known);
    return SP_EINPUT;
}

int sp_sheet_put(sp_sheet *sheet, int table, const char *row, const char *column, const char *level,
                 sp_error *err)
{
    const sp_controller *controller = sheet->controller;
    const sp_table *shape = &controller->tables[table];
    int row_at = find_word("row", row, controller->inputs[shape->rows].sets, SP_SETS, err);
    if (row_at < 0) {
        return sp_fail_at(err, "%s", shape->name);
    }
    int column_at =
        find_word("column", column, controller->inputs[shape->columns].sets, SP_SETS, err);
    if (column_at < 0) {
        return sp_fail_at(err, "%s", shape->name);
    }
    int rule = table * SP_TABLE_RULES + row_at * SP_SETS + column_at;
    sp_rule_place place = sp_place_of_rule(controller, rule);
    if (sheet->given[rule]) {
        return sp_fail(err, SP_EINPUT, "%s: this rule is given twice", place.text);
    }
    int level_at = find_word("level", level, shape->levels, shape->level_count, err);
    if (level_at < 0) {
        return sp_fail_at(err, "%s", place.text);
    }
    sheet->given[rule] = true;
    sheet->rules.levels[rule] = (uint8_t)level_at;
    return 0;
}

int sp_sheet_close(const sp_sheet *sheet, sp_chromosome *rules, sp_error *err)
{
    for (int rule = 0; rule < sheet->rules.length; rule++) {
        if (!sheet->given[rule]) {
            return sp_fail(err, SP_EINPUT, "%s: this rule is missing",
                           sp_place_of_rule(sheet->controller, rule).text);
        }
    }
    *rules = sheet->rules;
    return 0;
}
