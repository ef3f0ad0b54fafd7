/* main.c: `steerpool`: finds the command that a person typed, and runs it. */
#include <errno.h>
#include <string.h>

#include "cli/command.h"
#include "common/memory.h"
#include "common/text.h"

static void print_overview(FILE *to)
{
    static const char *const headings[SP_TOPICS] = {
        [SP_TOPIC_TRAINING] = "Training on this machine",
        [SP_TOPIC_RULES] = "Rule bases and vehicles, with no server",
        [SP_TOPIC_SERVER] = "Jobs and workers on a server",
    };
    fputs("Usage: steerpool COMMAND [ARGUMENT]... [OPTION]...\n\n"
          "Trains the fuzzy rule base that steers a vehicle.\n",
          to);
    for (sp_topic topic = 0; topic < SP_TOPICS; topic++) {
        fprintf(to, "\n%s:\n", headings[topic]);
        for (const sp_subcommand *const *command = sp_subcommands; *command != NULL; command++) {
            if ((*command)->topic == topic) {
                fprintf(to, "  %-11s %s\n", (*command)->name, (*command)->summary);
            }
        }
    }
    fputs("\n`steerpool COMMAND --help` tells more.\n", to);
}

static const sp_subcommand *find_command(const char *name, sp_error *err)
{
    const char *names[64] = {0};
    size_t count = 0;
    for (; sp_subcommands[count] != NULL && count < SP_COUNT(names); count++) {
        names[count] = sp_subcommands[count]->name;
        if (strcmp(names[count], name) == 0) {
            return sp_subcommands[count];
        }
    }
    static const char *const elsewhere[][2] = {{"server", "steerpool-server"},
                                               {"worker", "steerpool-worker"},
                                               {"backup", "steerpool-database backup"},
                                               {"restore", "steerpool-database restore"}};
    const char *nearest = sp_text_nearest(name, names, count);
    for (size_t i = 0; i < SP_COUNT(elsewhere); i++) {
        nearest = strcmp(name, elsewhere[i][0]) == 0 ? elsewhere[i][1] : nearest;
    }
    if (nearest != NULL) {
        sp_fail(err, SP_EINPUT, "unknown command \"%s\"; did you mean %s?", name, nearest);
    } else {
        sp_fail(err, SP_EINPUT, "unknown command \"%s\"; see steerpool --help", name);
    }
    return NULL;
}

static int run(int argc, char **argv, sp_error *err)
{
    if (argc < 2) {
        print_overview(stderr);
        return SP_EXIT_USAGE;
    }
    if (strcmp(argv[1], "help") == 0 && argc > 2) {
        argv[1] = argv[2];
        argv[2] = "--help";
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 ||
        strcmp(argv[1], "help") == 0) {
        print_overview(stdout);
        return SP_EXIT_DONE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        sp_version_print();
        return SP_EXIT_DONE;
    }
    const sp_subcommand *command = find_command(argv[1], err);
    if (command == NULL) {
        return err->code;
    }
    sp_options options;
    int parsed = sp_options_parse(&options, &command->usage, argc - 1, argv + 1, err);
    if (parsed != 0) {
        return parsed < 0 ? parsed : SP_EXIT_DONE;
    }
    return command->run(&options, err);
}

int main(int argc, char **argv)
{
    sp_error err = {0};
    int status = run(argc, argv, &err);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == SP_EXIT_DONE) {
        status = sp_fail(&err, SP_ESYSTEM, "cannot write the output: %s", strerror(errno));
    }
    return status < 0 ? sp_exit_with("steerpool", &err) : status;
}
