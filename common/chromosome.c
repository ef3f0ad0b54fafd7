/* chromosome.c: reads and writes a rule base's digits. */
#include "common/chromosome.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

sp_digits sp_chromosome_digits(const sp_chromosome *chromosome)
{
    sp_digits digits = {{0}};
    for (int rule = 0; rule < chromosome->length; rule++) {
        digits.text[rule] = (char)('0' + chromosome->levels[rule]);
    }
    return digits;
}

sp_rule_place sp_place_of_rule(const sp_controller *controller, int rule)
{
    const sp_table *table = sp_table_of_rule(controller, rule);
    sp_rule_place place;
    snprintf(place.text, sizeof place.text, "%s, row %s, column %s", table->name,
             controller->inputs[table->rows].sets[rule % SP_TABLE_RULES / SP_SETS],
             controller->inputs[table->columns].sets[rule % SP_SETS]);
    return place;
}

int sp_chromosome_parse(const sp_controller *controller, const char *digits,
                        sp_chromosome *chromosome, sp_error *err)
{
    int length = controller->table_count * SP_TABLE_RULES;
    *chromosome = (sp_chromosome){.length = (uint8_t)length};
    int count = 0;
    for (const char *at = digits; *at != '\0'; at++) {
        if (isdigit((unsigned char)*at)) {
            if (count < length) {
                chromosome->levels[count] = (uint8_t)(*at - '0');
            }
            count++;
        } else if (!isspace((unsigned char)*at)) {
            return sp_fail(err, SP_EINPUT, "character %td, at \"%.8s\", is not a digit",
                           at - digits + 1, at);
        }
    }
    if (count != length) {
        return sp_fail(err, SP_EINPUT, "%d digit%s, but controller \"%s\" has %d rules", count,
                       count == 1 ? "" : "s", controller->name, length);
    }
    for (int rule = 0; rule < length; rule++) {
        int levels = sp_table_of_rule(controller, rule)->level_count;
        if (chromosome->levels[rule] >= levels) {
            return sp_fail(err, SP_EINPUT, "%s: level %d, but the table has levels 0 to %d",
                           sp_place_of_rule(controller, rule).text, chromosome->levels[rule],
                           levels - 1);
        }
    }
    return 0;
}

void sp_chromosome_field(sp_fields *fields, const char *key, const sp_controller *controller,
                         const sp_chromosome *fallback, sp_chromosome *chromosome)
{
    sp_digits digits = fallback != NULL ? sp_chromosome_digits(fallback) : (sp_digits){{0}};
    const char *text = sp_field_text(fields, key, fallback != NULL ? digits.text : NULL, 1024);
    sp_error problem;
    if (sp_fields_status(fields) < 0) {
        *chromosome = (sp_chromosome){0};
    } else if (sp_chromosome_parse(controller, text, chromosome, &problem) < 0) {
        sp_field_fail(fields, key, "%s", problem.message);
    } else if (strlen(text) != chromosome->length) {
        sp_json_set(fields->object, key, json_string(sp_chromosome_digits(chromosome).text));
    }
}

bool sp_chromosome_equal(const sp_chromosome *a, const sp_chromosome *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}
