/* rules_argument.c: reads a rule base that a command line gives or names. */
#include "cli/rules_argument.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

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
