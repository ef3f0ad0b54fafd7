/* cancel.c: `steerpool cancel`. */
#include "cli/command.h"
#include "cli/job_control.h"

static int run(const sp_options *options, sp_error *err)
{
    static const sp_job_action action = {
        .method = "POST", .route = "/cancel", .states = {"running", "paused", "failed"}};
    return sp_job_control(options, &action, err);
}

const sp_subcommand sp_cancel_command = {
    .name = "cancel",
    .summary = "stop a job for good",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool cancel",
            .arguments = "NAME",
            .about = "Cancels a job for good. Its gene pool and best rules stay until it is "
                     "deleted.\n" SP_ABOUT_GROUPS,
            .min_arguments = 1,
            .max_arguments = 1,
            .options = sp_job_control_options,
        },
    .run = run,
};
