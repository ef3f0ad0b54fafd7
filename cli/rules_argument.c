/* rules_argument.c: reads a rule base that a command line gives or names. */
#include "cli/rules_argument.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

#include "cli/job_paths.h"
#include "os/file.h"

/* Digits with a slip in them are still digits: "no such file" would not help. */
static bool is_literal(const char *argument)
{
    size_t length = strlen(argument);
    size_t digits = 0;
    for (const char *at = argument; *at != '\0'; at++) {
        digits += isdigit((unsigned char)*at) || isspace((unsigned char)*at);
    }
    bool like_path = strpbrk(argument, "./") != NULL || 2 * digits < length;
    return (argument[0] == '{' || !like_path) && access(argument, F_OK) != 0;
}

int sp_rules_argument_bytes(const char *argument, sp_buffer *bytes, sp_error *err)
{
    if (is_literal(argument)) {
        sp_buffer_puts(bytes, argument);
        return 0;
    }
    const char *path = strcmp(argument, "-") == 0 ? "/dev/stdin" : argument;
    return sp_file_read(path, SP_MAX_RULES_BYTES, bytes, err);
}

static int read_bytes(const sp_controller *controller, const char *argument, const sp_buffer *bytes,
                      sp_chromosome *rules, sp_error *err)
{
    if (sp_rules_read(controller, sp_buffer_text(bytes), bytes->size, rules, err) < 0) {
        return sp_fail_at(err, "%s", is_literal(argument) ? "the rule base" : argument);
    }
    return 0;
}

int sp_rules_argument(const sp_controller *controller, const char *argument, sp_chromosome *rules,
                      sp_error *err)
{
    sp_buffer bytes = {0};
    int status = sp_rules_argument_bytes(argument, &bytes, err);
    if (status == 0) {
        status = read_bytes(controller, argument, &bytes, rules, err);
    }
    sp_buffer_free(&bytes);
    return status;
}

/* Takes over `description`, which may be NULL for the default. */
static int read_controller(json_t *description, sp_controller *controller, sp_error *err)
{
    json_t *holder = sp_json_pack("{s:o*}", "controller", description);
    sp_fields fields = sp_fields_open(holder, "", err);
    int status = sp_controller_read(controller, &fields, "controller");
    json_decref(holder);
    return status;
}

int sp_controller_argument(const char *argument, sp_controller *controller, sp_error *err)
{
    json_t *name = json_string(argument);
    if (name == NULL) {
        return sp_fail(err, SP_EINPUT, "--controller: the name is not UTF-8");
    }
    json_t *description;
    int status = sp_part_resolve(name, "controller", "", &description, err);
    bool is_file = status == 0 && !json_is_string(description);
    if (status == 0 && (status = read_controller(description, controller, err)) < 0 && is_file) {
        sp_fail_at(err, "%s", argument);
    }
    json_decref(name);
    return status;
}

static int choose_controller(const sp_options *options, sp_rule_base *bases, size_t count,
                             size_t index, sp_error *err)
{
    sp_controller *controller = &bases[index].controller;
    const char *chosen = sp_option_text(options, "controller");
    if (chosen != NULL) {
        return sp_controller_argument(chosen, controller, err);
    }
    for (size_t i = 0; i < count; i++) {
        size_t carrier = (index + i) % count;
        json_t *carried = sp_rules_json_controller(bases[carrier].document);
        if (carried != NULL) {
            int status = read_controller(carried, controller, err);
            return status < 0 ? sp_fail_at(err, "%s", options->arguments[carrier]) : 0;
        }
    }
    return read_controller(NULL, controller, err);
}

/* A score is kept only while the rules are those that earned it. */
static sp_rules_source source_of(const json_t *document, const sp_chromosome *rules)
{
    const json_t *champion = json_object_get(document, "champion");
    const json_t *score = champion != NULL ? champion : document;
    bool is_whole = champion != NULL || json_object_get(document, "tables") != NULL;
    if (!is_whole ||
        strcmp(sp_json_text_at(score, "chromosome"), sp_chromosome_digits(rules).text) != 0) {
        return (sp_rules_source){0};
    }
    return (sp_rules_source){
        .job = json_string_value(json_object_get(document, champion != NULL ? "name" : "job")),
        .score = score,
        .validated = champion != NULL || json_is_true(json_object_get(document, "validated")),
    };
}

int sp_rule_bases_load(const sp_options *options, sp_rule_base *bases, size_t count, sp_error *err)
{
    memset(bases, 0, count * sizeof *bases);
    for (size_t i = 0; i < count; i++) {
        sp_buffer *bytes = &bases[i].bytes;
        if (sp_rules_argument_bytes(options->arguments[i], bytes, err) < 0) {
            return err->code;
        }
        sp_error not_json;
        sp_json_parse_file(sp_buffer_text(bytes), bytes->size, &bases[i].document, &not_json);
    }
    for (size_t i = 0; i < count; i++) {
        sp_rule_base *base = &bases[i];
        if (choose_controller(options, bases, count, i, err) < 0 ||
            read_bytes(&base->controller, options->arguments[i], &base->bytes, &base->rules, err) <
                0) {
            return err->code;
        }
        base->source = source_of(base->document, &base->rules);
    }
    return 0;
}

void sp_rule_bases_free(sp_rule_base *bases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sp_buffer_free(&bases[i].bytes);
        json_decref(bases[i].document);
    }
}
