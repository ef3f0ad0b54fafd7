/* rules_argument.h: RULES on a command line: a rule base itself, a file of one, or "-". */
#pragma once
#include "common/rules/rules.h"
#include "os/options.h"

int sp_rules_argument(const sp_controller *controller, const char *argument, sp_chromosome *rules,
                      sp_error *err);

/* Appends the bytes that the argument stands for, unread. */
int sp_rules_argument_bytes(const char *argument, sp_buffer *bytes, sp_error *err);

/* A built-in controller's name, or a file. */
int sp_controller_argument(const char *argument, sp_controller *controller, sp_error *err);

/* For a command's table of options. */
#define SP_OPTION_CONTROLLER                                                                       \
    {                                                                                              \
        "controller", "C", "a built-in controller or a file (default: classic, or a json's own)"   \
    }

/* A rule base with what it means and where it came from, for the commands that have no job. */
typedef struct sp_rule_base {
    sp_controller controller;
    sp_chromosome rules;
    sp_rules_source source; /* Borrows from `document`. */
    sp_buffer bytes;        /* Owned. */
    json_t *document;       /* Owned. NULL unless the rule base was given as JSON. */
} sp_rule_base;

/* Reads a command's first `count` arguments. The controller is that of --controller, else the one
 * that a rule base carries, else one that another of them carries, else classic. Free them
 * afterwards, whether or not this fails. */
int sp_rule_bases_load(const sp_options *options, sp_rule_base *bases, size_t count, sp_error *err);
void sp_rule_bases_free(sp_rule_base *bases, size_t count);
