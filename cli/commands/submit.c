/* submit.c: `steerpool submit`: hands a job to a server. */
#include "cli/command.h"
#include "cli/job_control.h"
#include "cli/job_file.h"
#include "cli/output.h"

/* The job is stored by now, so a failure here is not worth telling. */
static void find_kept(sp_remote *remote, const sp_job *job, sp_buffer *kept)
{
    sp_request request = {.method = "GET", .job = job->name, .route = "?spec=true"};
    json_t *stored;
    sp_error ignored;
    sp_remote_call_json(remote, &request, &stored, &ignored);
    sp_job_describe_kept(json_object_get(stored, "spec"), job->spec, kept);
    json_decref(stored);
}

static int send_job(const sp_options *options, const sp_job_file *file, sp_error *err)
{
    bool fresh = sp_option_text(options, "fresh") != NULL;
    sp_buffer body = {0};
    sp_json_write(&body, file->given);
    sp_request request = {.method = "POST",
                          .route = fresh ? "/api/v1/jobs?fresh=true" : "/api/v1/jobs",
                          .body = &body,
                          .at_most_once = fresh};
    json_t *answer = NULL;
    sp_buffer kept = {0};
    sp_remote remote;
    int status = sp_remote_open(&remote, options, SP_NEED_MOMENT, err);
    if (status == 0 && (status = sp_remote_call_json(&remote, &request, &answer, err)) == 0) {
        find_kept(&remote, file->job, &kept);
    }
    sp_path idle_folder = sp_remote_idle_folder(&remote);
    sp_remote_close(&remote);

    sp_print_notes(json_object_get(answer, "notes"));
    if (kept.size > 0) {
        fprintf(stderr, "Note: %s.\n", kept.data);
    }
    if (json_is_string(json_object_get(answer, "kept_as"))) {
        fprintf(stderr, "The old job is kept as %s.\n", sp_json_text_at(answer, "kept_as"));
    }
    if (status == 0) {
        sp_job_state_print(options, answer, &idle_folder);
    }
    json_decref(answer);
    sp_buffer_free(&kept);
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
        status = send_job(options, &file, err);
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
