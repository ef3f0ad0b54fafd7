/* best.c: `steerpool best`: fetches a job's champion, or its best rules so far. */
#include <string.h>

#include "cli/command.h"
#include "cli/job_control.h"
#include "cli/output.h"
#include "common/rules/rules.h"

static int choose_format(const sp_options *options, const char **format, sp_error *err)
{
    bool wants_json = sp_option_text(options, "json") != NULL;
    *format = sp_option_text(options, "format");
    if (*format == NULL) {
        *format = wants_json ? "json" : "text";
    }
    const sp_rules_format *known = sp_rules_format_named(*format, err);
    if (known == NULL) {
        return err->code;
    }
    *format = known->name;
    if (wants_json && strcmp(*format, "json") != 0) {
        return sp_fail(err, SP_EINPUT, "--json and --format %s ask for different things", *format);
    }
    return 0;
}

static int run(const sp_options *options, sp_error *err)
{
    const char *format;
    if (sp_job_name_check(options, err) < 0 || choose_format(options, &format, err) < 0) {
        return err->code;
    }
    char route[64];
    snprintf(route, sizeof route, "/best?format=%s", format);
    sp_request request = {.method = "GET", .job = options->arguments[0], .route = route};
    sp_buffer rules = {0};
    sp_remote remote;
    int status = sp_remote_open(&remote, options, SP_NEED_MOMENT, err);
    if (status == 0) {
        status = sp_remote_call(&remote, &request, &rules, err);
    }
    sp_remote_close(&remote);
    if (rules.size > 0 && rules.data[rules.size - 1] != '\n') {
        sp_buffer_puts(&rules, "\n");
    }
    sp_print(&rules);
    return status;
}

const sp_subcommand sp_best_command = {
    .name = "best",
    .summary = "print a job's champion, or its best rules so far",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool best",
            .arguments = "NAME",
            .about = "Prints a job's champion or, until it has one, its best rule base so far.",
            .min_arguments = 1,
            .max_arguments = 1,
            .options =
                (const sp_option[]){
                    {"format", "F", "text (the default), or any format of `steerpool export`"},
                    SP_OPTIONS_REMOTE,
                    {"json", NULL, "the same as --format json"},
                    {0},
                },
        },
    .run = run,
};
