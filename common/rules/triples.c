/* triples.c: the form of Gerdelan and O'Sullivan's table 3: row, column and level, rule by rule. */
#include <string.h>
#include <strings.h>

#include "common/rules/forms.h"
#include "common/rules/sheet.h"

#define SPACE " \t\n"
#define DIGITS "0123456789"

/* Skips a label such as "G:1", which names a generation or an individual. */
static const char *skip_label(const char *at, const char *label)
{
    at += strspn(at, SPACE);
    if (strncasecmp(at, label, 2) == 0) {
        at += 2 + strspn(at + 2, " ");
        at += strspn(at, DIGITS);
    }
    return at + strspn(at, SPACE);
}

/* Comes first, as a cluster that was left out would shift the rest into the wrong tables. */
static int check_clusters(const sp_controller *controller, const char *at, sp_error *err)
{
    int count = 0;
    for (; *at != '\0'; at += 3 + strspn(at + 3, SPACE)) {
        size_t length = strcspn(at, SPACE);
        count++;
        if (length != 3 || strspn(at, DIGITS) != 3) {
            return sp_fail(err, SP_EINPUT, "cluster %d, \"%.*s\", is not three digits", count,
                           length < 12 ? (int)length : 12, at);
        }
    }
    if (count != controller->table_count * SP_TABLE_RULES) {
        return sp_fail(err, SP_EINPUT, "%d clusters, but controller \"%s\" has %d rules", count,
                       controller->name, controller->table_count * SP_TABLE_RULES);
    }
    return 0;
}

int sp_read_triples(const sp_controller *controller, const char *text, sp_chromosome *rules,
                    sp_error *err)
{
    const char *at = skip_label(skip_label(text, "G:"), "I:");
    if (check_clusters(controller, at, err) < 0) {
        return err->code;
    }
    sp_sheet sheet = sp_sheet_open(controller);
    for (int cluster = 0; *at != '\0'; cluster++, at += 3 + strspn(at + 3, SPACE)) {
        const char digits[3][2] = {{at[0]}, {at[1]}, {at[2]}};
        if (sp_sheet_put(&sheet, cluster / SP_TABLE_RULES, digits[0], digits[1], digits[2], err) <
            0) {
            return sp_fail_at(err, "cluster %d, \"%.3s\"", cluster + 1, at);
        }
    }
    return sp_sheet_close(&sheet, rules, err);
}

void sp_write_triples(const sp_controller *controller, const sp_chromosome *rules,
                      const sp_rules_source *source, sp_buffer *out)
{
    (void)source; /* The form has no room for a job or a score. */
    for (int rule = 0; rule < controller->table_count * SP_TABLE_RULES; rule++) {
        int cell = rule % SP_TABLE_RULES;
        sp_buffer_printf(out, "%d%d%d%c", cell / SP_SETS, cell % SP_SETS, rules->levels[rule],
                         cell + 1 < SP_TABLE_RULES ? ' ' : '\n');
    }
}
