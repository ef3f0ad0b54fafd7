/* delete.c: `steerpool delete`. */
#include "cli/command.h"
#include "cli/job_control.h"
#include "cli/output.h"

static int run(const sp_options *options, sp_error *err)
{
    sp_request request = {.method = "DELETE",
                          .job = options->arguments[0],
                          .route = "",
                          .timeout_s = 600, /* A gene pool may have millions of rows. */
                          .at_most_once = true};
    json_t *answer;
    if (sp_job_name_check(options, err) < 0 ||
        sp_remote_ask(options, &request, &answer, NULL, err) < 0) {
        return err->code;
    }
    if (sp_option_text(options, "json") != NULL) {
        sp_print_json(answer);
    } else {
        printf("%s is deleted\n", request.job);
    }
    json_decref(answer);
    return SP_EXIT_DONE;
}

const sp_subcommand sp_delete_command = {
    .name = "delete",
    .summary = "remove a job that is not running, with its gene pool",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool delete",
            .arguments = "NAME",
            .about = "Deletes a job with its gene pool and mileage. Pause or cancel a running one "
                     "first.",
            .min_arguments = 1,
            .max_arguments = 1,
            .options = sp_job_control_options,
        },
    .run = run,
};
