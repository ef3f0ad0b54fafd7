/* controller.c: reads and checks a controller's description. */
#include "common/controller.h"

#include <ctype.h>
#include <string.h>

#include "common/builtin.h"
#include "common/chromosome.h"
#include "common/text.h"

const char *const sp_sense_names[SP_SENSES] = {
    "target_angle",      "target_distance", "obstacle_angle",
    "obstacle_distance", "speed",           "obstacle_time",
};

const char *const sp_effect_names[SP_EFFECTS] = {
    "turn_to_target",      "turn_from_obstacle", "limit_speed", "steer_to_target",
    "steer_from_obstacle", "throttle",           "brake",       "brake_for_obstacle",
};

/* Names end up in generated code and in other tools' files, so they are plain identifiers. */
static void read_word(sp_fields *fields, const char *key, const char *word, char *to)
{
    size_t length = word != NULL ? strlen(word) : 0;
    if (length == 0 || length >= SP_WORD_SIZE || !islower((unsigned char)word[0]) ||
        strspn(word, "abcdefghijklmnopqrstuvwxyz0123456789_") != length) {
        sp_field_fail(fields, key,
                      "a name must be a small letter and then up to %d small letters, digits "
                      "and underscores",
                      SP_WORD_SIZE - 2);
        return;
    }
    sp_text_copy(to, SP_WORD_SIZE, word);
}

static int read_words(sp_fields *fields, const char *key, size_t min, size_t max,
                      char (*words)[SP_WORD_SIZE])
{
    size_t count = sp_field_list(fields, key, min, max);
    for (size_t i = 0; i < count; i++) {
        const char *word = json_string_value(json_array_get(sp_field(fields, key), i));
        read_word(fields, key, word, words[i]);
        for (size_t earlier = 0; earlier < i; earlier++) {
            if (strcmp(words[earlier], words[i]) == 0) {
                sp_field_fail(fields, key, "names \"%s\" twice", words[i]);
            }
        }
    }
    return (int)count;
}

static void read_ascending(sp_fields *fields, const char *key, double *numbers, size_t count,
                           double min, double max)
{
    sp_field_numbers(fields, key, numbers, count, min, max);
    for (size_t i = 1; i < count; i++) {
        if (numbers[i] - numbers[i - 1] < 1e-6) {
            sp_field_fail(fields, key, "each number must be greater than the one before");
        }
    }
}

static void read_input(sp_input *input, sp_fields fields)
{
    input->defined = true;
    read_words(&fields, "sets", SP_SETS, SP_SETS, input->sets);
    read_ascending(&fields, "falls", input->falls, 2, -1e4, 1e4);
    read_ascending(&fields, "triangle", input->triangle, 3, -1e4, 1e4);
    read_ascending(&fields, "rises", input->rises, 2, -1e4, 1e4);
    if (input->triangle[0] >= input->falls[1] || input->rises[0] >= input->triangle[2]) {
        sp_field_fail(&fields, "triangle",
                      "must overlap both other sets, so that some rule fires for every value");
    }
    sp_fields_close(&fields);
}

static sp_sense read_sense(const sp_controller *controller, sp_fields *fields, const char *key)
{
    sp_sense sense = (sp_sense)sp_field_choice(fields, key, -1, sp_sense_names, SP_SENSES);
    if (!controller->inputs[sense].defined) {
        sp_field_fail(fields, key, "\"inputs\" gives no sets for %s", sp_sense_names[sense]);
    }
    return sense;
}

static void read_table(sp_controller *controller, sp_fields fields)
{
    sp_table *table = &controller->tables[controller->table_count++];
    read_word(&fields, "name", sp_field_text(&fields, "name", NULL, 64), table->name);
    for (const sp_table *earlier = controller->tables; earlier < table; earlier++) {
        if (strcmp(earlier->name, table->name) == 0) {
            sp_field_fail(&fields, "name", "an earlier table is named \"%s\" too", table->name);
        }
    }
    table->rows = read_sense(controller, &fields, "rows");
    table->columns = read_sense(controller, &fields, "columns");
    if (table->rows == table->columns) {
        sp_field_fail(&fields, "columns", "must be another input than the rows");
    }
    table->effect = (sp_effect)sp_field_choice(&fields, "effect", -1, sp_effect_names, SP_EFFECTS);
    if ((table->effect >= SP_STEER_TO_TARGET) != sp_works_controls(controller)) {
        sp_field_fail(&fields, "effect",
                      "cannot go with %s: a controller either asks for turns and speeds, or works "
                      "the steering, throttle and brake itself",
                      sp_effect_names[controller->tables[0].effect]);
    }
    table->level_count = read_words(&fields, "levels", 2, SP_MAX_LEVELS, table->levels);
    read_ascending(&fields, "values", table->values, (size_t)table->level_count,
                   table->effect >= SP_LIMIT_SPEED ? 0 : -1, 1);
    sp_fields_close(&fields);
}

int sp_controller_read(sp_controller *controller, sp_fields *job, const char *key)
{
    *controller = (sp_controller){0};
    sp_fields fields = sp_builtin_open(job, key, "controller", "classic");
    sp_text_copy(controller->name, sizeof controller->name, sp_json_text_at(fields.object, "name"));

    sp_fields inputs = sp_field_object(&fields, "inputs");
    for (int sense = 0; sense < SP_SENSES; sense++) {
        if (sp_field(&inputs, sp_sense_names[sense]) != NULL) {
            read_input(&controller->inputs[sense], sp_field_object(&inputs, sp_sense_names[sense]));
        }
    }
    sp_fields_close(&inputs);

    size_t tables = sp_field_list(&fields, "tables", 1, SP_MAX_TABLES);
    bool has_throttle = false;
    for (size_t i = 0; i < tables; i++) {
        read_table(controller, sp_field_item(&fields, "tables", i));
        has_throttle = has_throttle || controller->tables[i].effect == SP_THROTTLE;
    }
    if (sp_works_controls(controller) && !has_throttle) {
        sp_field_fail(&fields, "tables", "one must work the throttle, or the vehicle never moves");
    }
    sp_chromosome_field(&fields, "start", controller, NULL, &controller->start);
    return sp_fields_close(&fields);
}

bool sp_table_needs_obstacle(const sp_table *table)
{
    return table->effect == SP_TURN_FROM_OBSTACLE || table->effect == SP_STEER_FROM_OBSTACLE ||
           table->effect == SP_BRAKE_FOR_OBSTACLE || sp_sense_needs_obstacle(table->rows) ||
           sp_sense_needs_obstacle(table->columns);
}
