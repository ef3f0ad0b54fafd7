/* prune.c: `steerpool prune`. */
#include "cli/command.h"
#include "cli/job_control.h"

static int run(const sp_options *options, sp_error *err)
{
    static const sp_job_action action = {.method = "POST",
                                         .route = "/prune",
                                         .removes = "the mileage of ",
                                         .states = {"finished", "cancelled"}};
    return sp_job_control(options, &action, err);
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
                     "stay.\n" SP_ABOUT_GROUPS,
            .min_arguments = 1,
            .max_arguments = 1,
            .options = sp_job_control_options,
        },
    .run = run,
};
