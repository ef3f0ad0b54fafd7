/* resume.c: `steerpool resume`. */
#include "cli/command.h"
#include "cli/job_control.h"

static int run(const sp_options *options, sp_error *err)
{
    return sp_job_control(options, "/resume", err);
}

const sp_subcommand sp_resume_command = {
    .name = "resume",
    .summary = "carry on with a paused or failed job",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool resume",
            .arguments = "NAME",
            .about = "Resumes a paused or failed job from where it stopped.",
            .min_arguments = 1,
            .max_arguments = 1,
            .options = sp_job_control_options,
        },
    .run = run,
};
