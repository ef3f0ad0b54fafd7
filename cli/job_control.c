/* job_control.c: changes the state of a stored job, or of a group of them. */
#include "cli/job_control.h"

#include <string.h>

#include "cli/output.h"
#include "cli/status_text.h"
#include "common/job.h"
#include "common/memory.h"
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

static void tell_if_waiting(const json_t *status, const sp_path *idle_folder)
{
    if (idle_folder->text[0] != '\0' && sp_status_is(status, "running")) {
        fflush(stdout);
        fprintf(stderr,
                "No server is running in %s, so the job waits there for `steerpool train` or "
                "`steerpool-server --data`. For another server, give --data or --url.\n",
                idle_folder->text);
    }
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
    tell_if_waiting(status, idle_folder);
}

static bool ends_in_slash(const char *name)
{
    return name[strlen(name) - 1] == '/';
}

/* Call it once a job of this name is known not to exist, with that error, which it leaves if there
 * is no such group either. A group that lacks only its slash is pointed to, and not taken. */
static int find_group(sp_remote *remote, const char *name, json_t **group, sp_error *err)
{
    const sp_error no_job = *err;
    json_t *all;
    *group = NULL;
    if (sp_remote_list(remote, "/api/v1/jobs", "jobs", &all, err) < 0) {
        return err->code;
    }
    char prefix[SP_MAX_NAME + 2];
    snprintf(prefix, sizeof prefix, "%s%s", name, ends_in_slash(name) ? "" : "/");
    json_t *jobs = sp_must(json_array());
    size_t index;
    json_t *status;
    json_array_foreach (json_object_get(all, "jobs"), index, status) {
        if (strncmp(sp_json_text_at(status, "name"), prefix, strlen(prefix)) == 0) {
            sp_json_append(jobs, json_incref(status));
        }
    }
    int64_t count = (int64_t)json_array_size(jobs);
    if (count > 0 && ends_in_slash(name)) {
        *group = sp_json_pack("{s:O,s:I}", "jobs", jobs, "total", (json_int_t)count);
    } else if (count > 0) {
        sp_fail(err, SP_ENOTFOUND, "no job named \"%s\"; for the %s below it, write \"%s\"", name,
                sp_figure_of(count, "job").text, prefix);
    } else {
        *err = no_job;
    }
    json_decref(jobs);
    json_decref(all);
    return *group != NULL ? 0 : err->code;
}

int sp_jobs_named(sp_remote *remote, const char *name, json_t **answer, sp_error *err)
{
    sp_request request = {.method = "GET", .job = name, .route = ""};
    int status = sp_remote_call_json(remote, &request, answer, err);
    return status == SP_ENOTFOUND ? find_group(remote, name, answer, err) : status;
}

static int act(sp_remote *remote, const sp_job_action *action, const char *name, json_t *answers,
               sp_error *err)
{
    sp_request request = {.method = action->method,
                          .job = name,
                          .route = action->route,
                          .timeout_s = action->removes != NULL ? REMOVAL_TIMEOUT_S : 0,
                          .at_most_once = action->removes != NULL};
    json_t *answer;
    if (sp_remote_call_json(remote, &request, &answer, err) < 0) {
        return err->code;
    }
    sp_json_append(answers, answer);
    return 0;
}

static bool applies(const sp_job_action *action, const json_t *status)
{
    const char *const *state = action->states;
    while (*state != NULL && !sp_status_is(status, *state)) {
        state++;
    }
    return *state != NULL;
}

static int act_on_group(sp_remote *remote, const sp_job_action *action, const json_t *jobs,
                        json_t *answers, sp_error *err)
{
    size_t index;
    const json_t *job;
    json_array_foreach (jobs, index, job) {
        if (action->is_all_or_none && !applies(action, job)) {
            return sp_fail(err, SP_ECONFLICT,
                           "job \"%s\" is %s, so nothing was done; pause or cancel the group first",
                           sp_json_text_at(job, "name"), sp_json_text_at(job, "state"));
        }
    }
    json_array_foreach (jobs, index, job) {
        int status = applies(action, job)
                         ? act(remote, action, sp_json_text_at(job, "name"), answers, err)
                         : 0;
        /* A job may have gone, or finished, since it was listed. */
        bool is_left =
            status == SP_ENOTFOUND || (status == SP_ECONFLICT && !action->is_all_or_none);
        if (status < 0 && !is_left) {
            return status;
        }
    }
    return 0;
}

static void print_lines(const sp_job_action *action, const json_t *answers)
{
    sp_buffer text = {0};
    size_t index;
    const json_t *answer;
    json_array_foreach (answers, index, answer) {
        if (action->removes != NULL) {
            sp_buffer_puts(&text, action->removes);
            sp_add_text_at(&text, answer, "name");
            sp_buffer_puts(&text, " is deleted\n");
        } else {
            sp_add_state(&text, answer);
        }
    }
    sp_print(&text);
}

static void tell_of_the_rest(const sp_job_action *action, size_t done, size_t total)
{
    size_t count = 0;
    while (action->states[count] != NULL) {
        count++;
    }
    sp_buffer states = {0};
    sp_text_list(&states, action->states, count);
    fflush(stdout);
    fprintf(stderr, "Left alone: %zu of %s, as this is for those that are %s.\n", total - done,
            sp_figure_of((int64_t)total, "job").text, states.data);
    sp_buffer_free(&states);
}

int sp_job_control(const sp_options *options, const sp_job_action *action, sp_error *err)
{
    if (sp_job_name_check(options, err) < 0) {
        return err->code;
    }
    const char *name = options->arguments[0];
    json_t *answers = sp_must(json_array());
    json_t *group = NULL;
    sp_remote remote;
    int status = sp_remote_open(&remote, options, SP_NEED_MOMENT, err);
    if (status == 0 && (status = act(&remote, action, name, answers, err)) == SP_ENOTFOUND &&
        (status = find_group(&remote, name, &group, err)) == 0) {
        status = act_on_group(&remote, action, json_object_get(group, "jobs"), answers, err);
    }
    sp_path idle_folder = sp_remote_idle_folder(&remote);
    sp_remote_close(&remote);

    /* What was done before a failure is told too. */
    size_t done = json_array_size(answers);
    size_t total = json_array_size(json_object_get(group, "jobs"));
    if (sp_option_text(options, "json") == NULL) {
        print_lines(action, answers);
    } else if (status == 0 || done > 0) {
        json_t *all = sp_json_pack("{s:O}", "jobs", answers);
        sp_print_json(group != NULL ? all : json_array_get(answers, 0));
        json_decref(all);
    }
    if (status == 0 && done < total) {
        tell_of_the_rest(action, done, total);
    }
    tell_if_waiting(json_array_get(answers, 0), &idle_folder);
    json_decref(group);
    json_decref(answers);
    return status;
}
