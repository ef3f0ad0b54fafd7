/* delete.c: `steerpool delete`. */
#include "cli/command.h"
#include "cli/job_control.h"

static int run(const sp_options *options, sp_error *err)
{
    static const sp_job_action action = {.method = "DELETE",
                                         .route = "",
                                         .removes = "",
                                         .states = {"paused", "failed", "finished", "cancelled"},
                                         .is_all_or_none = true};
    return sp_job_control(options, &action, err);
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
                     "first.\n" SP_ABOUT_GROUPS,
            .min_arguments = 1,
            .max_arguments = 1,
            .options = sp_job_control_options,
        },
    .run = run,
};
