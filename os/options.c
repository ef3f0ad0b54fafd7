/* options.c: parses command lines, and prints their help. */
#include "os/options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "common/version.h"

static void print_option(const sp_option *option, FILE *to)
{
    char label[64];
    snprintf(label, sizeof label, "--%s %s", option->name, option->value ? option->value : "");
    fprintf(to, "  %-24s %s\n", label, option->help);
}

void sp_usage_print(const sp_usage *usage, FILE *to)
{
    fprintf(to, "Usage: %s %s%s[OPTION]...\n\n%s\n\nOptions:\n", usage->command, usage->arguments,
            usage->arguments[0] != '\0' ? " " : "", usage->about);
    for (const sp_option *option = usage->options; option->name != NULL; option++) {
        print_option(option, to);
    }
    print_option(&(sp_option){"help", NULL, "show this help"}, to);
    print_option(&(sp_option){"version", NULL, "show the version"}, to);
}

void sp_version_print(void)
{
    printf("steerpool %s (model %d)\n", SP_VERSION, SP_MODEL_VERSION);
}

static const sp_option *find_option(const sp_usage *usage, const char *word, sp_error *err)
{
    char name[64];
    const char *start = word + strspn(word, "-");
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);

    const char *names[64];
    size_t count = 0;
    for (const sp_option *option = usage->options; option->name != NULL; option++) {
        if (start == word + 2 && strcmp(option->name, name) == 0) {
            return option;
        }
        if (count < SP_COUNT(names)) {
            names[count++] = option->name;
        }
    }
    const char *nearest = sp_text_nearest(name, names, count);
    int length = (int)strcspn(word, "="); /* The value might be a secret. */
    if (nearest != NULL) {
        sp_fail(err, SP_EINPUT, "unknown option %.*s; did you mean --%s?", length, word, nearest);
    } else {
        sp_fail(err, SP_EINPUT, "unknown option %.*s; see %s --help", length, word, usage->command);
    }
    return NULL;
}

/* Takes the option at argv[*at], and moves *at to its value if that is the next word. */
static int take_option(sp_options *options, const sp_usage *usage, char **argv, int *at,
                       sp_error *err)
{
    const sp_option *option = find_option(usage, argv[*at], err);
    if (option == NULL) {
        return err->code;
    }
    const char *equals = strchr(argv[*at], '=');
    if (option->value == NULL && equals != NULL) {
        return sp_fail(err, SP_EINPUT, "--%s takes no value", option->name);
    }
    const char *value = option->value == NULL ? "" : equals != NULL ? equals + 1 : argv[++*at];
    if (value == NULL) {
        return sp_fail(err, SP_EINPUT, "--%s needs a value: %s", option->name, option->value);
    }
    if (options->given_count == SP_COUNT(options->given)) {
        return sp_fail(err, SP_EINPUT, "more than %zu options", SP_COUNT(options->given));
    }
    options->given[options->given_count].name = option->name;
    options->given[options->given_count++].value = value;
    return 0;
}

int sp_options_parse(sp_options *options, const sp_usage *usage, int argc, char **argv,
                     sp_error *err)
{
    *options = (sp_options){0};
    bool past_options = false;
    for (int at = 1; at < argc; at++) {
        const char *word = argv[at];
        if (past_options || word[0] != '-' || word[1] == '\0') {
            if (options->argument_count == usage->max_arguments) {
                return sp_fail(err, SP_EINPUT, "unexpected argument \"%s\"; see %s --help", word,
                               usage->command);
            }
            options->arguments[options->argument_count++] = word;
        } else if (strcmp(word, "--") == 0) {
            past_options = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            sp_usage_print(usage, stdout);
            return 1;
        } else if (strcmp(word, "--version") == 0) {
            sp_version_print();
            return 1;
        } else if (take_option(options, usage, argv, &at, err) < 0) {
            return err->code;
        }
    }
    if (options->argument_count < usage->min_arguments) {
        return sp_fail(err, SP_EINPUT, "an argument is missing: %s %s", usage->command,
                       usage->arguments);
    }
    return 0;
}

const char *sp_option_next(const sp_options *options, const char *name, int *cursor)
{
    while (*cursor < options->given_count) {
        int at = (*cursor)++;
        if (strcmp(options->given[at].name, name) == 0) {
            return options->given[at].value;
        }
    }
    return NULL;
}

const char *sp_option_text(const sp_options *options, const char *name)
{
    for (int at = options->given_count - 1; at >= 0; at--) {
        if (strcmp(options->given[at].name, name) == 0) {
            return options->given[at].value;
        }
    }
    return NULL;
}

static int read_number(const sp_options *options, const char *name, bool whole, double min,
                       double max, double *value, sp_error *err)
{
    const char *text = sp_option_text(options, name);
    if (text == NULL) {
        return 0;
    }
    char *end;
    double number = strtod(text, &end);
    if (end == text || *end != '\0' || !(number >= min && number <= max) ||
        (whole && number != floor(number))) {
        return sp_fail(err, SP_EINPUT, "--%s must be a %snumber from %.16g to %.16g, not \"%s\"",
                       name, whole ? "whole " : "", min, max, text);
    }
    *value = number;
    return 0;
}

int sp_option_number(const sp_options *options, const char *name, double min, double max,
                     double *value, sp_error *err)
{
    return read_number(options, name, false, min, max, value, err);
}

int sp_option_whole(const sp_options *options, const char *name, long min, long max, long *value,
                    sp_error *err)
{
    double number = (double)*value;
    int status = read_number(options, name, true, (double)min, (double)max, &number, err);
    *value = (long)number;
    return status;
}

int sp_option_check_name(const sp_options *options, const char *name, size_t max_bytes,
                         sp_error *err)
{
    const char *text = sp_option_text(options, name);
    if (text != NULL && (*text == '\0' || strlen(text) > max_bytes || !sp_text_is_plain(text))) {
        return sp_fail(err, SP_EINPUT, "--%s must be text of 1 to %zu bytes", name, max_bytes);
    }
    return 0;
}

int sp_exit_with(const char *program, const sp_error *err)
{
    fprintf(stderr, "%s: %s\n", program, err->message);
    bool input = err->code == SP_EINPUT || err->code == SP_ECONFLICT || err->code == SP_ENOTFOUND;
    return input ? SP_EXIT_USAGE : SP_EXIT_FAILED;
}
