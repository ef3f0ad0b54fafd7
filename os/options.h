/* options.h: a command line, parsed from a table that also makes its --help. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include "common/error.h"

enum {
    SP_EXIT_DONE = 0,
    SP_EXIT_FAILED = 1,
    SP_EXIT_USAGE = 2, /* Bad usage or input. */
    SP_EXIT_INTERRUPTED = 130,
};

enum {
    SP_MAX_ARGUMENTS = 1024
};

typedef struct sp_option {
    const char *name;  /* Without its dashes. NULL closes a table. */
    const char *value; /* What --help calls its value, or NULL if it takes none. */
    const char *help;
} sp_option;

typedef struct sp_usage {
    const char *command;   /* As typed, such as "steerpool train". */
    const char *arguments; /* As --help shows them, such as "JOB". */
    const char *about;
    int min_arguments;
    int max_arguments;
    const sp_option *options; /* --help and --version are always there. */
} sp_usage;

/* Every string is borrowed from argv. */
typedef struct sp_options {
    int argument_count;
    const char *arguments[SP_MAX_ARGUMENTS];
    int given_count;
    struct {
        const char *name;
        const char *value; /* "" for an option that takes none. */
    } given[256];
} sp_options;

/* Parses argv[1] onwards. Returns 1 when it has answered --help or --version itself. */
int sp_options_parse(sp_options *options, const sp_usage *usage, int argc, char **argv,
                     sp_error *err);

void sp_usage_print(const sp_usage *usage, FILE *to);
void sp_version_print(void);

/* The option's last value, or NULL if it was not given. */
const char *sp_option_text(const sp_options *options, const char *name);

/* Steps through the values of a repeated option. Start with *cursor at 0; NULL ends them. */
const char *sp_option_next(const sp_options *options, const char *name, int *cursor);

/* These leave *value alone if the option was not given. */
int sp_option_number(const sp_options *options, const char *name, double min, double max,
                     double *value, sp_error *err);
int sp_option_whole(const sp_options *options, const char *name, long min, long max, long *value,
                    sp_error *err);

/* Fails if the option was given, and is not plain text of 1 to max_bytes. */
int sp_option_check_name(const sp_options *options, const char *name, size_t max_bytes,
                         sp_error *err);

/* Prints "PROGRAM: message" on standard error, and returns the exit status that fits. */
int sp_exit_with(const char *program, const sp_error *err);
