/* pause.c: `steerpool pause`. */
#include "cli/command.h"
#include "cli/job_control.h"

static int run(const sp_options *options, sp_error *err)
{
    static const sp_job_action action = {
        .method = "POST", .route = "/pause", .states = {"running"}};
    return sp_job_control(options, &action, err);
}

const sp_subcommand sp_pause_command = {
    .name = "pause",
    .summary = "stop a job for now",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool pause",
            .arguments = "NAME",
            .about = "Pauses a job. Its workers hand back their runs, so nothing is "
                     "lost.\n" SP_ABOUT_GROUPS,
            .min_arguments = 1,
            .max_arguments = 1,
            .options = sp_job_control_options,
        },
    .run = run,
};
