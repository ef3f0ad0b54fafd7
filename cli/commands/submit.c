/* submit.c: `steerpool submit`: hands a job to a server. */
#include "cli/command.h"
#include "cli/job_control.h"
#include "cli/job_file.h"
#include "cli/output.h"

static int send_job(const sp_options *options, const json_t *job, sp_error *err)
{
    bool fresh = sp_option_text(options, "fresh") != NULL;
    sp_buffer body = {0};
    sp_json_write(&body, job);
    sp_request request = {.method = "POST",
                          .route = fresh ? "/api/v1/jobs?fresh=true" : "/api/v1/jobs",
                          .body = &body,
                          .at_most_once = fresh};
    json_t *answer;
    bool is_momentary;
    int status = sp_remote_ask(options, &request, &answer, &is_momentary, err);
    if (status == 0) {
        if (json_is_string(json_object_get(answer, "kept_as"))) {
            fprintf(stderr, "The old job is kept as %s.\n", sp_json_text_at(answer, "kept_as"));
        }
        sp_job_state_print(options, answer, is_momentary);
    }
    json_decref(answer);
    sp_buffer_free(&body);
    return status;
}

static int run(const sp_options *options, sp_error *err)
{
    sp_job_file file;
    if (sp_job_file_load(options->arguments[0], options, &file, err) < 0) {
        return err->code;
    }
    const char *data = sp_option_text(options, "data");
    int status =
        data != NULL && sp_option_text(options, "url") == NULL ? sp_data_folder_make(data, err) : 0;
    if (status == 0) {
        status = send_job(options, file.given, err);
    }
    sp_job_file_free(&file);
    return status;
}

const sp_subcommand sp_submit_command = {
    .name = "submit",
    .summary = "hand a job to a server",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool submit",
            .arguments = "JOB",
            .about = "Hands a job file to a server, whose workers train it. Repeating this is "
                     "harmless,\nand a larger stop extends the job.",
            .min_arguments = 1,
            .max_arguments = 1,
            .options =
                (const sp_option[]){
                    SP_OPTION_SET,
                    {"fresh", NULL, "keep a stored job of this name as NAME.1, and start again"},
                    SP_OPTIONS_REMOTE,
                    SP_OPTION_JSON,
                    {0},
                },
        },
    .run = run,
};
