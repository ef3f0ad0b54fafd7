/* explain.c: `steerpool explain`: a rule base in words, and what it does in a given situation. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "cli/output.h"
#include "cli/rules_argument.h"
#include "common/inference.h"
#include "common/text.h"

typedef struct situation {
    sp_senses senses;
    bool given[SP_SENSES];
} situation;

static int refuse_input(const char *setting, const char *name, sp_error *err)
{
    const char *nearest = sp_text_nearest(name, sp_sense_names, SP_SENSES);
    sp_buffer known = {0};
    sp_text_list(&known, sp_sense_names, SP_SENSES);
    sp_fail(err, SP_EINPUT, "--at %s: no input is named \"%s\"; %s %s%s", setting, name,
            nearest != NULL ? "did you mean" : "use", nearest != NULL ? nearest : known.data,
            nearest != NULL ? "?" : "");
    sp_buffer_free(&known);
    return SP_EINPUT;
}

static int read_setting(const char *setting, situation *at, sp_error *err)
{
    const char *equals = strchr(setting, '=');
    if (equals == NULL) {
        return sp_fail(err, SP_EINPUT, "--at %s: write INPUT=VALUE, as in target_angle=0.3",
                       setting);
    }
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)(equals - setting), setting);
    sp_sense sense = 0;
    while (sense < SP_SENSES && strcmp(name, sp_sense_names[sense]) != 0) {
        sense++;
    }
    if (sense == SP_SENSES) {
        return refuse_input(setting, name, err);
    }
    char *end;
    double value = strtod(equals + 1, &end);
    if (end == equals + 1 || *end != '\0' || !isfinite(value)) {
        return sp_fail(err, SP_EINPUT, "--at %s: \"%s\" is not a number", setting, equals + 1);
    }
    if (value < 0 && (sense == SP_TARGET_DISTANCE || sense == SP_OBSTACLE_DISTANCE)) {
        return sp_fail(err, SP_EINPUT, "--at %s: a distance cannot be negative", setting);
    }
    if (value < 0 && sense == SP_OBSTACLE_TIME) {
        return sp_fail(err, SP_EINPUT, "--at %s: a time cannot be negative", setting);
    }
    if (fabs(value) > 2 * M_PI && (sense == SP_TARGET_ANGLE || sense == SP_OBSTACLE_ANGLE)) {
        fprintf(stderr, "Note: angles are in radians, and %g degrees would be %.3g.\n", value,
                value * M_PI / 180);
    }
    at->senses.values[sense] = value;
    at->senses.has_obstacle |= sp_sense_needs_obstacle(sense);
    at->given[sense] = true;
    return 0;
}

static bool has_inputs(const situation *at, const sp_table *table)
{
    return at->given[table->rows] && at->given[table->columns];
}

/* The blend can be told when every table that acts has its inputs. */
static bool can_blend(const sp_controller *controller, const situation *at)
{
    for (int table = 0; table < controller->table_count; table++) {
        const sp_table *shape = &controller->tables[table];
        if (!has_inputs(at, shape) &&
            (at->senses.has_obstacle || !sp_table_needs_obstacle(shape))) {
            return false;
        }
    }
    return true;
}

/* An input that no table can use was given by mistake, or without its partner. */
static int check_partners(const sp_controller *controller, const situation *at, sp_sense sense,
                          sp_error *err)
{
    const sp_table *lacking = NULL;
    for (int table = controller->table_count - 1; table >= 0; table--) {
        const sp_table *shape = &controller->tables[table];
        if (shape->rows == sense || shape->columns == sense) {
            if (has_inputs(at, shape)) {
                return 0;
            }
            lacking = shape;
        }
    }
    if (lacking != NULL) {
        return sp_fail(err, SP_EINPUT, "--at %s: %s needs %s too", sp_sense_names[sense],
                       lacking->name,
                       sp_sense_names[lacking->rows == sense ? lacking->columns : lacking->rows]);
    }
    bool gives_a_side = sense == SP_TARGET_ANGLE || sense == SP_OBSTACLE_ANGLE;
    return gives_a_side ? 0
                        : sp_fail(err, SP_EINPUT, "--at %s: no table of controller \"%s\" reads it",
                                  sp_sense_names[sense], controller->name);
}

static int read_situation(const sp_options *options, const sp_controller *controller, situation *at,
                          sp_error *err)
{
    int cursor = 0;
    for (const char *setting; (setting = sp_option_next(options, "at", &cursor)) != NULL;) {
        if (read_setting(setting, at, err) < 0) {
            return err->code;
        }
    }
    bool derives_time = controller->inputs[SP_OBSTACLE_TIME].defined &&
                        !at->given[SP_OBSTACLE_TIME] && at->given[SP_OBSTACLE_DISTANCE] &&
                        at->given[SP_SPEED];
    if (derives_time) {
        double *values = at->senses.values;
        values[SP_OBSTACLE_TIME] =
            sp_obstacle_time_s(values[SP_OBSTACLE_DISTANCE], values[SP_SPEED]);
        at->given[SP_OBSTACLE_TIME] = true;
    }
    for (sp_sense sense = 0; sense < SP_SENSES; sense++) {
        bool gave_time = derives_time && (sense == SP_OBSTACLE_DISTANCE || sense == SP_SPEED);
        if (at->given[sense] && !gave_time && check_partners(controller, at, sense, err) < 0) {
            return err->code;
        }
    }
    return 0;
}

static void print_firing(const sp_rule_base *base, const situation *at, int table)
{
    const sp_controller *controller = &base->controller;
    sp_firing firing = sp_infer_table(controller, &base->rules, table, &at->senses);
    printf("\n%s gives %.6g\n", controller->tables[table].name, firing.output);
    for (int cell = 0; cell < SP_TABLE_RULES; cell++) {
        int rule = table * SP_TABLE_RULES + cell;
        if (firing.strengths[cell] > 0) {
            printf("  %.3f  %s then %s (%g)\n", firing.strengths[cell],
                   sp_rule_condition(controller, rule).text,
                   sp_level_name(controller, &base->rules, rule),
                   controller->tables[table].values[base->rules.levels[rule]]);
        }
    }
}

static void print_situation(const sp_rule_base *base, const situation *at)
{
    fputs("\nRules that fire, with their strengths, at", stdout);
    for (sp_sense sense = 0; sense < SP_SENSES; sense++) {
        if (at->given[sense]) {
            printf(" %s=%g", sp_sense_names[sense], at->senses.values[sense]);
        }
    }
    puts(":");
    for (int table = 0; table < base->controller.table_count; table++) {
        if (has_inputs(at, &base->controller.tables[table])) {
            print_firing(base, at, table);
        }
    }
    if (can_blend(&base->controller, at)) {
        sp_command command = sp_infer(&base->controller, &base->rules, &at->senses);
        printf("\nTogether%s: ", at->senses.has_obstacle ? "" : ", with no obstacle");
        if (sp_works_controls(&base->controller)) {
            printf("steer %.6g (positive is left), throttle %.6g, brake %.6g\n", command.steer,
                   command.throttle, command.brake);
        } else {
            printf("turn %.6g (positive is left), at %.6g of the top speed\n", command.turn,
                   command.speed);
        }
    }
}

static void add_firing(const sp_rule_base *base, const situation *at, int table, json_t *json)
{
    const sp_controller *controller = &base->controller;
    sp_firing firing = sp_infer_table(controller, &base->rules, table, &at->senses);
    sp_json_set(json_object_get(json, "tables"), controller->tables[table].name,
                json_real(firing.output));
    for (int cell = 0; cell < SP_TABLE_RULES; cell++) {
        int rule = table * SP_TABLE_RULES + cell;
        if (firing.strengths[cell] > 0) {
            json_t *fired = sp_rule_place_to_json(controller, rule);
            sp_json_set(fired, "level", json_string(sp_level_name(controller, &base->rules, rule)));
            sp_json_set(fired, "strength", json_real(firing.strengths[cell]));
            sp_json_append(json_object_get(json, "fired"), fired);
        }
    }
}

static json_t *situation_to_json(const sp_rule_base *base, const situation *at)
{
    json_t *json = sp_json_pack("{s:s,s:{},s:{},s:[]}", "chromosome",
                                sp_chromosome_digits(&base->rules).text, "at", "tables", "fired");
    for (sp_sense sense = 0; sense < SP_SENSES; sense++) {
        if (at->given[sense]) {
            sp_json_set(json_object_get(json, "at"), sp_sense_names[sense],
                        json_real(at->senses.values[sense]));
        }
    }
    for (int table = 0; table < base->controller.table_count; table++) {
        if (has_inputs(at, &base->controller.tables[table])) {
            add_firing(base, at, table, json);
        }
    }
    sp_command command = {NAN, NAN, NAN, NAN, NAN};
    if (can_blend(&base->controller, at)) {
        command = sp_infer(&base->controller, &base->rules, &at->senses);
    }
    if (sp_works_controls(&base->controller)) {
        sp_json_set(json, "steer", sp_json_number(command.steer));
        sp_json_set(json, "throttle", sp_json_number(command.throttle));
        sp_json_set(json, "brake", sp_json_number(command.brake));
    } else {
        sp_json_set(json, "turn", sp_json_number(command.turn));
        sp_json_set(json, "speed", sp_json_number(command.speed));
    }
    return json;
}

static int explain(const sp_options *options, const sp_rule_base *base, sp_error *err)
{
    situation at = {0};
    if (read_situation(options, &base->controller, &at, err) < 0) {
        return err->code;
    }
    bool has_situation = sp_option_text(options, "at") != NULL;
    if (sp_option_text(options, "json") != NULL) {
        json_t *json = has_situation
                           ? situation_to_json(base, &at)
                           : sp_rules_to_json(&base->controller, &base->rules, &base->source);
        sp_print_json(json);
        json_decref(json);
        return 0;
    }
    sp_buffer tables = {0};
    sp_rules_format_named("text", err)
        ->write(&base->controller, &base->rules, &base->source, &tables);
    fputs(sp_buffer_text(&tables), stdout);
    sp_buffer_free(&tables);
    if (has_situation) {
        print_situation(base, &at);
    }
    return 0;
}

static int run(const sp_options *options, sp_error *err)
{
    sp_rule_base base;
    int status = sp_rule_bases_load(options, &base, 1, err);
    if (status == 0) {
        status = explain(options, &base, err);
    }
    sp_rule_bases_free(&base, 1);
    return status;
}

static const sp_option options[] = {
    {"at", "INPUT=VALUE", "show what fires at this input, in rad, m, m/s or s; may be repeated"},
    SP_OPTION_CONTROLLER,
    SP_OPTION_JSON,
    {0},
};

const sp_subcommand sp_explain_command = {
    .name = "explain",
    .summary = "print a rule base in words, and which rules fire where",
    .topic = SP_TOPIC_RULES,
    .usage = {"steerpool explain", "RULES",
              "Prints a rule base's tables in words. RULES is its digits, or a file of digits,\n"
              "triples, csv or json. The inputs are target_angle, target_distance,\n"
              "obstacle_angle, obstacle_distance, speed and obstacle_time.",
              1, 1, options},
    .run = run,
};
