/* status.c: `steerpool status`: shows one job or all, once or as they change. */
#include <string.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/interrupt.h"
#include "cli/job_control.h"
#include "cli/output.h"
#include "cli/status_text.h"
#include "cli/terminal.h"

#define WATCH_EVERY_S 1.0

/* What one look at the server found. */
typedef struct view {
    json_t *answer;      /* Owned: a job's status, {"jobs": [...]}, or NULL if none has come. */
    sp_path idle_folder; /* Not empty if no server runs there, so that nothing can change. */
    sp_error ailment;    /* What is wrong with a server that still answers. */
} view;

static const char *name_of(const sp_options *options)
{
    return options->argument_count > 0 ? options->arguments[0] : NULL;
}

static bool is_list(const view *seen)
{
    return json_object_get(seen->answer, "jobs") != NULL;
}

static bool is_idle(const view *seen)
{
    return seen->idle_folder.text[0] != '\0';
}

static int look(const sp_options *options, sp_need need, view *seen, sp_error *err)
{
    *seen = (view){0};
    sp_remote remote;
    int status = sp_remote_open(&remote, options, need, err);
    if (status == SP_ENOTFOUND) {
        status = err->code = SP_EUNAVAILABLE;
    } else if (status == 0) {
        status = name_of(options) != NULL
                     ? sp_jobs_named(&remote, name_of(options), &seen->answer, err)
                     : sp_remote_list(&remote, "/api/v1/jobs", "jobs", &seen->answer, err);
    }
    if (status == 0) {
        sp_buffer health = {0};
        sp_client_call(remote.client, &(sp_request){.method = "GET", .route = "/healthz"}, &health,
                       &seen->ailment);
        sp_buffer_free(&health);
    }
    seen->idle_folder = sp_remote_idle_folder(&remote);
    sp_remote_close(&remote);
    return status;
}

static bool has_running_job(const json_t *answer)
{
    size_t index;
    const json_t *status;
    json_array_foreach (json_object_get(answer, "jobs"), index, status) {
        if (sp_status_is(status, "running")) {
            return true;
        }
    }
    return sp_status_is(answer, "running");
}

static void describe(const view *seen, sp_buffer *text)
{
    if (is_list(seen)) {
        sp_add_job_list(text, json_object_get(seen->answer, "jobs"));
    } else if (seen->answer != NULL) {
        sp_add_status(text, seen->answer);
    } else {
        sp_buffer_puts(text, "Waiting for a server to answer.\n");
    }
    if (is_idle(seen) && has_running_job(seen->answer)) {
        sp_buffer_printf(text, "\nNo server is running in %s, so nothing is being trained now.\n",
                         seen->idle_folder.text);
    }
}

static int show_once(const sp_options *options, sp_error *err)
{
    view seen;
    if (look(options, SP_NEED_MOMENT, &seen, err) < 0) {
        return err->code;
    }
    if (sp_option_text(options, "json") != NULL) {
        sp_print_json(seen.answer);
    } else {
        sp_buffer text = {0};
        describe(&seen, &text);
        sp_print(&text);
    }
    json_decref(seen.answer);
    *err = seen.ailment;
    return err->code;
}

/* Draws over the last picture on a terminal, and elsewhere adds to it if anything has changed. */
static void redraw(FILE *to, const sp_buffer *text, sp_buffer *shown)
{
    sp_terminal terminal = sp_terminal_of(fileno(to));
    if (strcmp(sp_buffer_text(text), sp_buffer_text(shown)) == 0) {
        return;
    }
    if (terminal.can_redraw) {
        fputs("\033[H", to);
        const char *line = text->data;
        for (int row = 1; row < terminal.rows && *line != '\0'; row++) {
            int length = (int)strcspn(line, "\n");
            fprintf(to, "%.*s\033[K\n", length, line);
            line += length + 1;
        }
        fputs("\033[J", to);
    } else {
        fprintf(to, "%s%s", shown->size > 0 ? "\n" : "", text->data);
    }
    fflush(to);
    sp_buffer_truncate(shown, 0);
    sp_buffer_puts(shown, text->data);
}

static bool has_ended(const json_t *status)
{
    return sp_status_is(status, "finished") || sp_status_is(status, "cancelled") ||
           sp_status_is(status, "failed");
}

/* A folder's server that has gone may have finished the job first, so one is started for a look.
 * After that there is no news until a lasting one is back. */
static int look_again(const sp_options *options, view *last, sp_error *err)
{
    view seen;
    int status = look(options, is_idle(last) ? SP_NEED_RUNNING : SP_NEED_MOMENT, &seen, err);
    if (status == 0) {
        json_decref(last->answer);
        *last = seen;
    } else if (status == SP_EUNAVAILABLE) {
        last->ailment = is_idle(last) ? (sp_error){0} : *err;
        status = 0;
    }
    return status;
}

/* A list has no end: a sweep may yet add to it. */
static int refuse_to_wait(sp_error *err)
{
    return sp_fail(err, SP_EINPUT, "--watch with --json needs the NAME of a job to wait for");
}

static int watch(const sp_options *options, sp_error *err)
{
    bool wants_json = sp_option_text(options, "json") != NULL;
    if (wants_json && name_of(options) == NULL) {
        return refuse_to_wait(err);
    }
    sp_interrupt_hold();
    FILE *to = wants_json ? stderr : stdout;
    view seen = {0};
    sp_buffer shown = {0};
    int status;
    while ((status = look_again(options, &seen, err)) == 0 && sp_interrupted() == 0) {
        if (wants_json && is_list(&seen)) {
            status = refuse_to_wait(err);
            break;
        }
        sp_buffer text = {0};
        describe(&seen, &text);
        if (seen.ailment.code != 0) {
            sp_buffer_printf(&text, "\nTrouble: %s\n", seen.ailment.message);
        }
        redraw(to, &text, &shown);
        sp_buffer_free(&text);
        if (has_ended(seen.answer) || ferror(to) || sp_nap(WATCH_EVERY_S, err) < 0) {
            break;
        }
    }
    if (wants_json && seen.answer != NULL && !is_list(&seen)) {
        sp_print_json(seen.answer);
    }
    if (sp_interrupted() != 0) {
        status = SP_EXIT_INTERRUPTED;
    } else if (status == 0 && !sp_status_is(seen.answer, "finished")) {
        status = SP_EXIT_FAILED;
    }
    json_decref(seen.answer);
    sp_buffer_free(&shown);
    return status;
}

static int run(const sp_options *options, sp_error *err)
{
    if (name_of(options) != NULL && sp_job_name_check(options, err) < 0) {
        return err->code;
    }
    return sp_option_text(options, "watch") != NULL ? watch(options, err) : show_once(options, err);
}

const sp_subcommand sp_status_command = {
    .name = "status",
    .summary = "show how one job is doing, or list them all",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool status",
            .arguments = "[NAME]",
            .about =
                "Shows how a job is doing. Without a name it lists all jobs.\n" SP_ABOUT_GROUPS,
            .max_arguments = 1,
            .options =
                (const sp_option[]){
                    {"watch", NULL, "keep showing it; with NAME, until that job has ended"},
                    SP_OPTIONS_REMOTE,
                    SP_OPTION_JSON,
                    {0},
                },
        },
    .run = run,
};
