/* inject.c: `steerpool inject`: puts a person's rule base into a job's search. */
#include <unistd.h>

#include "cli/command.h"
#include "cli/job_control.h"
#include "cli/output.h"
#include "cli/rules_argument.h"

static void print_answer(const sp_options *options, const json_t *answer)
{
    if (sp_option_text(options, "json") != NULL) {
        sp_print_json(answer);
        return;
    }
    sp_buffer text = {0};
    sp_add_text_at(&text, answer, "chromosome");
    sp_buffer_printf(&text, " joins the next generation of %s\n", options->arguments[0]);
    sp_print(&text);
}

static int send_rules(const sp_options *options, const sp_request *request, json_t **answer,
                      sp_error *err)
{
    const char *path = options->arguments[1];
    sp_remote remote;
    int status = sp_remote_open(&remote, options, SP_NEED_MOMENT, err);
    if (status == 0 && (status = sp_remote_call_json(&remote, request, answer, err)) == SP_EINPUT &&
        access(path, F_OK) == 0) {
        sp_fail_at(err, "%s", path);
    }
    sp_remote_close(&remote);
    return status;
}

/* The server reads the rules, as only it knows the job's controller. */
static int run(const sp_options *options, sp_error *err)
{
    sp_buffer rules = {0};
    sp_request request = {.method = "POST",
                          .job = options->arguments[0],
                          .route = "/inject",
                          .body = &rules,
                          .media_type = "application/octet-stream",
                          .at_most_once = true};
    json_t *answer = NULL;
    int status = sp_job_name_check(options, err);
    if (status == 0 &&
        (status = sp_rules_argument_bytes(options->arguments[1], &rules, err)) == 0) {
        status = send_rules(options, &request, &answer, err);
    }
    if (status == 0) {
        print_answer(options, answer);
    }
    json_decref(answer);
    sp_buffer_free(&rules);
    return status;
}

const sp_subcommand sp_inject_command = {
    .name = "inject",
    .summary = "put a rule base of your own into a job's search",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool inject",
            .arguments = "NAME RULES",
            .about = "Puts a rule base into the next generation of a job. RULES is digits or a "
                     "file.",
            .min_arguments = 2,
            .max_arguments = 2,
            .options = sp_job_control_options,
        },
    .run = run,
};
