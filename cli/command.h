/* command.h: one of the things that `steerpool` does.
 *
 * Each commands/NAME.c defines `const sp_subcommand sp_NAME_command`; the build lists them. */
#pragma once
#include "os/options.h"

/* The headings of `steerpool --help`, in order. */
typedef enum sp_topic {
    SP_TOPIC_TRAINING,
    SP_TOPIC_RULES,
    SP_TOPIC_SERVER,
    SP_TOPICS
} sp_topic;

typedef struct sp_subcommand {
    const char *name;
    const char *summary; /* One line for `steerpool --help`. */
    sp_topic topic;
    sp_usage usage;
    /* Returns an exit status, or a negative code with the message in *err. */
    int (*run)(const sp_options *options, sp_error *err);
} sp_subcommand;

extern const sp_subcommand *const sp_subcommands[]; /* NULL closes it. */
