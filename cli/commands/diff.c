/* diff.c: `steerpool diff`: tells in words which rules differ between two rule bases. */
#include <string.h>

#include "cli/command.h"
#include "cli/output.h"
#include "cli/rules_argument.h"
#include "common/memory.h"

static json_t *list_changes(const sp_controller *controller, const sp_chromosome *from,
                            const sp_chromosome *to)
{
    json_t *changes = json_array();
    for (int rule = 0; rule < from->length; rule++) {
        if (from->levels[rule] != to->levels[rule]) {
            json_t *change = sp_rule_place_to_json(controller, rule);
            sp_json_set(change, "from", json_string(sp_level_name(controller, from, rule)));
            sp_json_set(change, "to", json_string(sp_level_name(controller, to, rule)));
            sp_json_append(changes, change);
        }
    }
    return changes;
}

static void print_changes(const sp_controller *controller, const sp_chromosome *from,
                          const sp_chromosome *to)
{
    int count = 0;
    for (int rule = 0; rule < from->length; rule++) {
        if (from->levels[rule] != to->levels[rule]) {
            printf("%s: %s: %s -> %s\n", sp_table_of_rule(controller, rule)->name,
                   sp_rule_condition(controller, rule).text, sp_level_name(controller, from, rule),
                   sp_level_name(controller, to, rule));
            count++;
        }
    }
    if (count == 0) {
        printf("The %d rules are the same.\n", from->length);
    } else {
        printf("%d of %d rules %s.\n", count, from->length, count == 1 ? "differs" : "differ");
    }
}

static bool have_same_tables(const sp_controller *a, const sp_controller *b)
{
    bool same = a->table_count == b->table_count;
    for (int table = 0; same && table < a->table_count; table++) {
        const sp_table *left = &a->tables[table];
        const sp_table *right = &b->tables[table];
        same = strcmp(left->name, right->name) == 0 && left->rows == right->rows &&
               left->columns == right->columns && left->level_count == right->level_count;
    }
    return same;
}

static int compare(const sp_options *options, const sp_rule_base *a, const sp_rule_base *b,
                   sp_error *err)
{
    if (!have_same_tables(&a->controller, &b->controller)) {
        return sp_fail(err, SP_EINPUT, "controllers \"%s\" and \"%s\" have different tables",
                       a->controller.name, b->controller.name);
    }
    if (sp_option_text(options, "json") == NULL) {
        print_changes(&a->controller, &a->rules, &b->rules);
        return 0;
    }
    json_t *json = sp_json_pack("{s:s,s:s,s:o}", "from", sp_chromosome_digits(&a->rules).text, "to",
                                sp_chromosome_digits(&b->rules).text, "changes",
                                list_changes(&a->controller, &a->rules, &b->rules));
    sp_print_json(json);
    json_decref(json);
    return 0;
}

static int run(const sp_options *options, sp_error *err)
{
    sp_rule_base bases[2];
    int status = sp_rule_bases_load(options, bases, SP_COUNT(bases), err);
    if (status == 0) {
        status = compare(options, &bases[0], &bases[1], err);
    }
    sp_rule_bases_free(bases, SP_COUNT(bases));
    return status;
}

static const sp_option options[] = {
    SP_OPTION_CONTROLLER,
    SP_OPTION_JSON,
    {0},
};

const sp_subcommand sp_diff_command = {
    .name = "diff",
    .summary = "show which rules differ between two rule bases",
    .topic = SP_TOPIC_RULES,
    .usage = {"steerpool diff", "A B",
              "Shows in words which rules change from A to B. Each is a rule base's digits, or a\n"
              "file of digits, triples, csv or json. It exits with 0 whether or not they differ.",
              2, 2, options},
    .run = run,
};
