/* campaign.c: hands a sweep's jobs to the server, and follows them to their ends. */
#include "cli/sweep/campaign.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

#include "cli/interrupt.h"
#include "cli/output.h"
#include "cli/status_text.h"
#include "cli/terminal.h"
#include "common/memory.h"
#include "os/clock.h"

/* For each request to pause, of which the first to go unanswered is the last. */
#define PAUSE_S 1.0

enum {
    PAGE_SIZE = 1000,
    MAX_CURVE = 1000,
    MAX_CURVES = 1000000 /* Milestones in all, so that a spreadsheet can hold them. */
};

/* Replaces *answer. */
static int ask(sp_campaign *campaign, const sp_request *request, json_t **answer, sp_error *err)
{
    sp_buffer text = {0};
    json_t *parsed;
    int status = sp_training_call(&campaign->training, request, &text, err);
    if (status == 0 && (status = sp_answer_parse(&text, &parsed, err)) == 0) {
        json_decref(*answer);
        *answer = parsed;
    }
    sp_buffer_free(&text);
    return status;
}

static sp_milestone read_milestone(const json_t *row)
{
    return (sp_milestone){.generation = sp_json_whole_at(row, "generation"),
                          .runs = sp_json_whole_at(row, "runs"),
                          .best = sp_json_number_at(json_object_get(row, "best"), "fitness"),
                          .pool_best = sp_json_number_at(row, "pool_best"),
                          .pool_mean = sp_json_number_at(row, "pool_mean")};
}

/* Of a long search it keeps generations at even steps, counted back from the last. */
static int fetch_curve(sp_campaign *campaign, sp_trial *trial, sp_error *err)
{
    int64_t last = SP_MAX(sp_json_whole_at(trial->status, "generations"), 1);
    int64_t room = SP_MIN(MAX_CURVE, MAX_CURVES / (int64_t)campaign->sweep->trial_count);
    int64_t step = (last - 1) / room + 1;
    size_t capacity = (size_t)SP_MIN(room, last);
    trial->curve = sp_alloc(capacity, sizeof *trial->curve);
    json_t *page = NULL;
    int status = 0;
    for (int64_t offset = 0; status == 0 && offset < last; offset += PAGE_SIZE) {
        char route[80];
        snprintf(route, sizeof route, "/generations?offset=%lld&limit=%d", (long long)offset,
                 PAGE_SIZE);
        status = ask(campaign, &(sp_request){.method = "GET", .job = trial->name, .route = route},
                     &page, err);
        const json_t *rows = status == 0 ? json_object_get(page, "generations") : NULL;
        for (size_t i = 0; i < json_array_size(rows) && trial->curve_length < capacity; i++) {
            sp_milestone milestone = read_milestone(json_array_get(rows, i));
            if ((last - milestone.generation) % step == 0) {
                trial->curve[trial->curve_length++] = milestone;
            }
        }
    }
    json_decref(page);
    return status;
}

/* The server's advice is for one job, and a sweep has no --fresh. */
static int explain_conflict(const sp_trial *trial, sp_error *err)
{
    char *advice = strstr(err->message, "; use another name");
    if (advice != NULL) {
        *advice = '\0';
        sp_fail(err, err->code, "%s; give the sweep another name", err->message);
    }
    return sp_fail_at(err, "%s", trial->name);
}

/* Defaults are sent too. A field that has left the file would else keep its stored value in the old
 * jobs, and not in the new. */
static int submit(sp_campaign *campaign, sp_trial *trial, sp_error *err)
{
    json_t *job = sp_must(json_copy(trial->variant->job->spec));
    sp_json_set(job, "name", json_string(trial->name));
    sp_json_set(job, "seed", json_integer(trial->seed));
    sp_buffer body = {0};
    sp_json_write(&body, job);
    sp_request request = {.method = "POST", .route = "/api/v1/jobs", .body = &body};
    int status = ask(campaign, &request, &trial->status, err);
    sp_buffer_free(&body);
    json_decref(job);
    if (status < 0) {
        return status == SP_ECONFLICT ? explain_conflict(trial, err) : status;
    }
    sp_request resume = {.method = "POST", .job = trial->name, .route = "/resume"};
    bool rests = sp_trial_is(trial, "paused") || sp_trial_is(trial, "failed");
    return rests ? ask(campaign, &resume, &trial->status, err) : 0;
}

/* Takes a job off the list if it runs no more. */
static int collect(sp_campaign *campaign, size_t index, sp_error *err)
{
    sp_trial *trial = campaign->running[index];
    if (sp_trial_is(trial, "running")) {
        return 0;
    }
    campaign->running[index] = campaign->running[--campaign->running_count];
    if (sp_trial_is(trial, "finished")) {
        campaign->finished++;
        return fetch_curve(campaign, trial, err);
    }
    sp_buffer state = {0};
    sp_add_state(&state, trial->status);
    sp_progress_say(&campaign->training.view, "%.*s", (int)state.size - 1, state.data);
    sp_buffer_free(&state);
    return 0;
}

/* Seed by seed, so that a sweep that is under way has as much of each variant. */
static int start_more(sp_campaign *campaign, sp_error *err)
{
    const sp_sweep *sweep = campaign->sweep;
    while (campaign->started < sweep->trial_count &&
           campaign->running_count < (size_t)campaign->parallel) {
        size_t turn = campaign->started++;
        sp_trial *trial =
            &sweep->variants[turn % sweep->variant_count].trials[turn / sweep->variant_count];
        size_t index = campaign->running_count++;
        campaign->running[index] = trial;
        if (submit(campaign, trial, err) < 0 || collect(campaign, index, err) < 0) {
            return err->code;
        }
    }
    return 0;
}

static int look_at_running(sp_campaign *campaign, sp_error *err)
{
    for (size_t index = campaign->running_count; index-- > 0;) {
        sp_trial *trial = campaign->running[index];
        sp_request look = {.method = "GET", .job = trial->name, .route = "", .timeout_s = 5};
        if (ask(campaign, &look, &trial->status, err) < 0 || collect(campaign, index, err) < 0) {
            return err->code == SP_ENOTFOUND
                       ? sp_fail(err, SP_ESYSTEM, "%s has been deleted meanwhile", trial->name)
                       : err->code;
        }
    }
    return 0;
}

/* Lines thin out, so that the log of a long sweep stays readable. */
static void show_progress(sp_campaign *campaign, double elapsed_s)
{
    const json_t *status = campaign->running[0]->status;
    sp_buffer line = {0};
    sp_buffer_printf(&line, "%s of %s finished, in %s",
                     sp_figure_count((int64_t)campaign->finished).text,
                     sp_figure_of((int64_t)campaign->sweep->trial_count, "job").text,
                     sp_figure_duration(elapsed_s).text);
    if (sp_json_whole_at(status, "slots") == 0 && *sp_json_text_at(status, "advice") != '\0') {
        sp_buffer_puts(&line, "; ");
        sp_add_text_at(&line, status, "advice");
    }
    if (sp_terminal_of(STDERR_FILENO).can_redraw) {
        sp_progress_mention(&campaign->training.view, line.data);
    } else if (sp_clock_s() - campaign->told_s >= fmin(1 + elapsed_s / 4, 60)) {
        campaign->told_s = sp_clock_s();
        sp_progress_say(&campaign->training.view, "%s", line.data);
    }
    sp_buffer_free(&line);
}

/* A coordinator that is away at the start is more likely a wrong address than worth waiting for. */
static int reach_server(sp_training *training, sp_error *err)
{
    if (!training->is_remote) {
        sp_progress_mention(&training->view, "Starting the database and the server...");
        return sp_training_open(training, err);
    }
    sp_buffer answer = {0};
    sp_request request = {.method = "GET", .route = "/api/v1/jobs?limit=1"};
    int status = sp_client_call(training->client, &request, &answer, err);
    sp_buffer_free(&answer);
    return status;
}

int sp_campaign_run(sp_campaign *campaign, sp_error *err)
{
    sp_training *training = &campaign->training;
    const sp_sweep *sweep = campaign->sweep;
    if (reach_server(training, err) < 0) {
        return err->code;
    }
    sp_progress_say(&training->view, "Sweeping %s: %s on %s. Ctrl-C pauses it.", sweep->name,
                    sp_figure_of((int64_t)sweep->variant_count, "variant").text,
                    sp_figure_of((int64_t)sweep->seeds, "seed").text);
    double began_s = campaign->told_s = sp_clock_s();
    while (start_more(campaign, err) == 0) {
        if (campaign->running_count == 0) {
            return 0;
        }
        double elapsed_s = sp_clock_s() - began_s;
        show_progress(campaign, elapsed_s);
        if ((!training->is_remote &&
             sp_crew_tend(&training->crew, &training->server.contact.workers, err) < 0) ||
            sp_nap(fmin(0.02 + elapsed_s / 16, 0.25), err) < 0 ||
            look_at_running(campaign, err) < 0) {
            break;
        }
    }
    return err->code;
}

void sp_campaign_stop(sp_campaign *campaign)
{
    int status = 0;
    for (size_t i = 0; i < campaign->running_count && status != SP_EUNAVAILABLE; i++) {
        sp_request pause = {.method = "POST",
                            .job = campaign->running[i]->name,
                            .route = "/pause",
                            .timeout_s = PAUSE_S,
                            .outlasts_interrupt = true};
        sp_buffer answer = {0};
        sp_error ignored;
        sp_client *client = campaign->training.client;
        status = client != NULL ? sp_client_call(client, &pause, &answer, &ignored) : 0;
        sp_buffer_free(&answer);
    }
    sp_training_stop(&campaign->training);
    sp_training_free(&campaign->training);
}
