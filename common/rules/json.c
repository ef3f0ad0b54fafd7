/* json.c: a rule base as JSON: its score, its digits, and its whole controller with the rules in
 * words. */
#include <stdio.h>
#include <string.h>

#include "common/rules/forms.h"
#include "common/rules/sheet.h"

static json_t *words_to_json(const char (*words)[SP_WORD_SIZE], int count)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++) {
        sp_json_append(list, json_string(words[i]));
    }
    return list;
}

static json_t *numbers_to_json(const double *numbers, int count)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++) {
        sp_json_append(list, json_real(numbers[i]));
    }
    return list;
}

static json_t *inputs_to_json(const sp_controller *controller)
{
    json_t *inputs = json_object();
    for (int sense = 0; sense < SP_SENSES; sense++) {
        const sp_input *input = &controller->inputs[sense];
        if (input->defined) {
            sp_json_set(inputs, sp_sense_names[sense],
                        sp_json_pack("{s:o,s:o,s:o,s:o}", "sets",
                                     words_to_json(input->sets, SP_SETS), "falls",
                                     numbers_to_json(input->falls, 2), "triangle",
                                     numbers_to_json(input->triangle, 3), "rises",
                                     numbers_to_json(input->rises, 2)));
        }
    }
    return inputs;
}

static json_t *table_to_json(const sp_controller *controller, const sp_chromosome *rules, int table)
{
    json_t *rows = json_object();
    for (int first = table * SP_TABLE_RULES; json_object_size(rows) < SP_SETS; first += SP_SETS) {
        json_t *row = json_object();
        for (int rule = first; rule < first + SP_SETS; rule++) {
            sp_json_set(row, sp_column_set(controller, rule),
                        json_string(sp_level_name(controller, rules, rule)));
        }
        sp_json_set(rows, sp_row_set(controller, first), row);
    }
    const sp_table *shape = &controller->tables[table];
    return sp_json_pack("{s:s,s:s,s:s,s:o,s:s,s:o,s:o}", "name", shape->name, "rows",
                        sp_sense_names[shape->rows], "columns", sp_sense_names[shape->columns],
                        "rules", rows, "effect", sp_effect_names[shape->effect], "levels",
                        words_to_json(shape->levels, shape->level_count), "values",
                        numbers_to_json(shape->values, shape->level_count));
}

json_t *sp_rules_to_json(const sp_controller *controller, const sp_chromosome *rules,
                         const sp_rules_source *source)
{
    const sp_rules_source from = source != NULL ? *source : (sp_rules_source){0};
    json_t *json =
        sp_json_pack("{s:o,s:b,s:n,s:n,s:n,s:i,s:n}", "job", sp_json_text(from.job), "validated",
                     from.validated, "chromosome", "fitness", "stderr", "runs", 0, "physics");
    if (json_is_object(from.score)) {
        sp_json_overlay(json, from.score);
    }
    sp_json_set(json, "chromosome", json_string(sp_chromosome_digits(rules).text));
    sp_json_set(json, "controller", sp_json_text(controller->name));
    json_t *tables = json_array();
    for (int table = 0; table < controller->table_count; table++) {
        sp_json_append(tables, table_to_json(controller, rules, table));
    }
    sp_json_set(json, "tables", tables);
    sp_json_set(json, "inputs", inputs_to_json(controller));
    return json;
}

void sp_write_json(const sp_controller *controller, const sp_chromosome *rules,
                   const sp_rules_source *source, sp_buffer *out)
{
    json_t *json = sp_rules_to_json(controller, rules, source);
    sp_json_write_indented(out, json);
    sp_buffer_puts(out, "\n");
    json_decref(json);
}

json_t *sp_rules_json_controller(const json_t *document)
{
    json_t *inputs = json_object_get(document, "inputs");
    json_t *tables = json_object_get(document, "tables");
    if (!json_is_string(json_object_get(document, "controller")) || !json_is_object(inputs) ||
        !json_is_array(tables)) {
        return NULL;
    }
    tables = json_deep_copy(tables);
    sp_buffer start = {0};
    for (size_t i = 0; i < json_array_size(tables); i++) {
        json_object_del(json_array_get(tables, i), "rules");
        memset(sp_buffer_extend(&start, SP_TABLE_RULES), '0', SP_TABLE_RULES);
    }
    json_t *description =
        sp_json_pack("{s:s,s:o,s:o,s:s}", "name", sp_json_text_at(document, "controller"), "inputs",
                     json_deep_copy(inputs), "tables", tables, "start", sp_buffer_text(&start));
    sp_buffer_free(&start);
    return description;
}

static int read_table(sp_sheet *sheet, json_t *json, sp_error *err)
{
    int table = sp_sheet_find_table(sheet, sp_json_text_at(json, "name"), err);
    if (table < 0) {
        return table;
    }
    const char *row;
    const char *column;
    json_t *cells;
    json_t *level;
    json_object_foreach (json_object_get(json, "rules"), row, cells) {
        json_object_foreach (cells, column, level) {
            char number[32] = "";
            if (json_is_number(level)) {
                snprintf(number, sizeof number, "%.15g", json_number_value(level));
            }
            const char *word = json_is_string(level) ? json_string_value(level) : number;
            if (sp_sheet_put(sheet, table, row, column, word, err) < 0) {
                return err->code;
            }
        }
    }
    return 0;
}

static int read_tables(const sp_controller *controller, const json_t *tables, sp_chromosome *rules,
                       sp_error *err)
{
    sp_sheet sheet = sp_sheet_open(controller);
    for (size_t i = 0; i < json_array_size(tables); i++) {
        if (read_table(&sheet, json_array_get(tables, i), err) < 0) {
            return err->code;
        }
    }
    return sp_sheet_close(&sheet, rules, err);
}

static int read_digits(const sp_controller *controller, const json_t *digits, sp_chromosome *rules,
                       sp_error *err)
{
    if (!json_is_string(digits)) {
        return sp_fail(err, SP_EINPUT, "chromosome: must be digits in quotes");
    }
    return sp_chromosome_parse(controller, json_string_value(digits), rules, err) < 0
               ? sp_fail_at(err, "chromosome")
               : 0;
}

/* A person edits either the words or the digits, and there is no telling which. */
static int check_agreement(const sp_controller *controller, const sp_chromosome *words,
                           const sp_chromosome *digits, sp_error *err)
{
    for (int rule = 0; rule < words->length; rule++) {
        if (words->levels[rule] != digits->levels[rule]) {
            return sp_fail(err, SP_EINPUT,
                           "%s: %s in \"tables\", but %s in \"chromosome\"; delete the one of "
                           "these two fields that you did not edit",
                           sp_place_of_rule(controller, rule).text,
                           sp_level_name(controller, words, rule),
                           sp_level_name(controller, digits, rule));
        }
    }
    return 0;
}

static int read_document(const sp_controller *controller, const json_t *document,
                         sp_chromosome *rules, sp_error *err)
{
    const json_t *champion = json_object_get(document, "champion"); /* In a job's status. */
    const json_t *digits = json_object_get(champion != NULL ? champion : document, "chromosome");
    const json_t *tables = json_object_get(document, "tables");
    if (digits == NULL && tables == NULL) {
        return sp_fail(err, SP_EINPUT,
                       "this JSON holds no rule base: it has no \"chromosome\", "
                       "\"tables\" or \"champion\"");
    }
    if (digits == NULL) {
        return read_tables(controller, tables, rules, err);
    }
    int status = read_digits(controller, digits, rules, err);
    if (status < 0 || !json_is_array(tables)) {
        return status;
    }
    sp_chromosome words = {0};
    status = read_tables(controller, tables, &words, err);
    return status < 0 ? status : check_agreement(controller, &words, rules, err);
}

int sp_read_json(const sp_controller *controller, const char *text, sp_chromosome *rules,
                 sp_error *err)
{
    json_t *document;
    int status = sp_json_parse(text, strlen(text), &document, err);
    if (status == 0) {
        status = read_document(controller, document, rules, err);
    }
    json_decref(document);
    return status;
}
