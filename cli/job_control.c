/* job_control.c: changes a stored job's state. */
#include "cli/job_control.h"

#include <string.h>

#include "cli/output.h"
#include "cli/status_text.h"
#include "common/job.h"
#include "common/text.h"

#define REMOVAL_TIMEOUT_S 600.0 /* There may be millions of rows. */

const sp_option sp_job_control_options[] = {SP_OPTIONS_REMOTE, SP_OPTION_JSON, {0}};

int sp_job_name_check(const sp_options *options, sp_error *err)
{
    const char *name = options->arguments[0];
    if (*name == '\0' || strlen(name) > SP_MAX_NAME || !sp_text_is_plain(name)) {
        return sp_fail(err, SP_EINPUT,
                       "a job's name is text of 1 to %d bytes without control characters",
                       SP_MAX_NAME);
    }
    return 0;
}

void sp_job_state_print(const sp_options *options, const json_t *status, const sp_path *idle_folder)
{
    if (sp_option_text(options, "json") != NULL) {
        sp_print_json(status);
    } else {
        sp_buffer text = {0};
        sp_add_state(&text, status);
        sp_print(&text);
    }
    if (idle_folder->text[0] != '\0' && sp_status_is(status, "running")) {
        fflush(stdout);
        fprintf(stderr,
                "No server is running in %s, so the job waits there for `steerpool train` or "
                "`steerpool-server --data`. For another server, give --data or --url.\n",
                idle_folder->text);
    }
}

int sp_job_control(const sp_options *options, const char *route, sp_error *err)
{
    sp_request request = {.method = "POST", .job = options->arguments[0], .route = route};
    json_t *status;
    sp_path idle_folder;
    if (sp_job_name_check(options, err) < 0 ||
        sp_remote_ask(options, &request, &status, &idle_folder, err) < 0) {
        return err->code;
    }
    sp_job_state_print(options, status, &idle_folder);
    json_decref(status);
    return SP_EXIT_DONE;
}

int sp_job_remove(const sp_options *options, const char *method, const char *route,
                  const char *what, sp_error *err)
{
    sp_request request = {.method = method,
                          .job = options->arguments[0],
                          .route = route,
                          .timeout_s = REMOVAL_TIMEOUT_S,
                          .at_most_once = true};
    json_t *answer;
    if (sp_job_name_check(options, err) < 0 ||
        sp_remote_ask(options, &request, &answer, NULL, err) < 0) {
        return err->code;
    }
    if (sp_option_text(options, "json") != NULL) {
        sp_print_json(answer);
    } else {
        printf("%s%s is deleted\n", what, request.job);
    }
    json_decref(answer);
    return SP_EXIT_DONE;
}
