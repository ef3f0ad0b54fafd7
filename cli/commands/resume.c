/* resume.c: `steerpool resume`. */
#include "cli/command.h"
#include "cli/job_control.h"

static int run(const sp_options *options, sp_error *err)
{
    static const sp_job_action action = {
        .method = "POST", .route = "/resume", .states = {"paused", "failed"}};
    return sp_job_control(options, &action, err);
}

const sp_subcommand sp_resume_command = {
    .name = "resume",
    .summary = "carry on with a paused or failed job",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool resume",
            .arguments = "NAME",
            .about = "Resumes a paused or failed job from where it stopped.\n" SP_ABOUT_GROUPS,
            .min_arguments = 1,
            .max_arguments = 1,
            .options = sp_job_control_options,
        },
    .run = run,
};
