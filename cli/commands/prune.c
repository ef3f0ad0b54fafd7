/* prune.c: `steerpool prune`. */
#include "cli/command.h"
#include "cli/job_control.h"
#include "cli/output.h"

static int run(const sp_options *options, sp_error *err)
{
    sp_request request = {
        .method = "POST",
        .job = options->arguments[0],
        .route = "/prune",
        .timeout_s = 600, /* Its mileage may have millions of rows. */
    };
    json_t *answer;
    if (sp_job_name_check(options, err) < 0 ||
        sp_remote_ask(options, &request, &answer, NULL, err) < 0) {
        return err->code;
    }
    if (sp_option_text(options, "json") != NULL) {
        sp_print_json(answer);
    } else {
        printf("the mileage of %s is deleted\n", request.job);
    }
    json_decref(answer);
    return SP_EXIT_DONE;
}

const sp_subcommand sp_prune_command = {
    .name = "prune",
    .summary = "free the space that a finished job's mileage takes",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool prune",
            .arguments = "NAME",
            .about = "Deletes the mileage log of a finished job. Its gene pool and scores "
                     "stay.",
            .min_arguments = 1,
            .max_arguments = 1,
            .options = sp_job_control_options,
        },
    .run = run,
};
