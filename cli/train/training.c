/* training.c: stores a job, and watches over it, its server and its workers until it ends. */
#include "cli/train/training.h"

#include <math.h>
#include <string.h>

#include "cli/interrupt.h"
#include "cli/status_text.h"
#include "cli/train/welcome.h"
#include "os/clock.h"

#define RETRY_S 0.05
#define WORTH_TELLING_S 1.5 /* Shorter trouble is only a server on its way out, or in. */

/* The steps of stopping, in seconds from its start. Killing what is left loses only the
 * driving since the last report. */
#define PAUSED_BY_S 0.6
#define WORKERS_GONE_BY_S 0.7
#define ALL_GONE_BY_S 1.8

enum {
    MAX_SERVER_CRASHES = 5
};

static int check_shared_server(const sp_training *training, sp_error *err)
{
    const sp_local_server *server = &training->server;
    const sp_contact *found = &server->contact;
    bool suits =
        (!server->listen.is_fixed ||
         server->listen.address.port == found->workers.addresses[0].port) &&
        (!server->http.is_fixed || server->http.address.port == found->http.addresses[0].port) &&
        (!training->wants_lab || found->secrets.text[0] != '\0');
    if (server->child.pid != 0 || suits) {
        return 0;
    }
    return sp_fail(err, SP_ECONFLICT,
                   "a server (process %d) already runs in %s, for workers on %s and HTTP on %s; "
                   "leave out --listen and --http to share it, or choose another --data folder",
                   found->pid, server->folder.text,
                   sp_address_format(&found->workers.addresses[0]).text,
                   sp_address_format(&found->http.addresses[0]).text);
}

int sp_training_open(sp_training *training, sp_error *err)
{
    sp_client_close(training->client);
    training->client = NULL;
    if (sp_local_server_open(&training->server, err) < 0 ||
        check_shared_server(training, err) < 0) {
        return err->code;
    }
    /* A server that takes this one's place keeps its ports, so that every worker finds it. */
    const sp_contact *contact = &training->server.contact;
    training->server.listen.address.port = contact->workers.addresses[0].port;
    training->server.http.address.port = contact->http.addresses[0].port;
    training->client = sp_client_open(&contact->http);
    return 0;
}

static int replace_server(sp_training *training, bool was_ours, sp_error *err)
{
    if (was_ours && !sp_daemon_was_ended_from_outside(&training->server.child) &&
        ++training->server_crashes >= MAX_SERVER_CRASHES) {
        return sp_daemon_explain_end(&training->server.child, "the server", err);
    }
    sp_progress_say(&training->view, "The server has stopped; starting another.");
    training->trouble_since_s = 0;
    return sp_training_open(training, err);
}

static void note_trouble(sp_training *training, const sp_error *trouble)
{
    if (training->trouble_since_s == 0) {
        training->trouble_since_s = sp_clock_s();
    }
    if (sp_clock_s() - training->trouble_since_s > WORTH_TELLING_S &&
        strcmp(trouble->message, training->trouble.message) != 0) {
        sp_progress_say(&training->view, "Waiting: %s", trouble->message);
        training->trouble = *trouble;
    }
}

static int sit_out(sp_training *training, sp_error *err)
{
    bool was_ours = training->server.child.pid != 0;
    if (sp_interrupted() != 0) {
        return err->code;
    }
    if (!training->is_remote && !sp_local_server_is_up(&training->server)) {
        return replace_server(training, was_ours, err);
    }
    note_trouble(training, err);
    return sp_nap(training->trouble.code != 0 ? 10 * RETRY_S : RETRY_S, err);
}

int sp_training_call(sp_training *training, const sp_request *request, sp_buffer *answer,
                     sp_error *err)
{
    int status;
    while ((status = sp_client_call(training->client, request, answer, err)) == SP_EUNAVAILABLE) {
        if (request->at_most_once && sp_client_is_in_doubt(training->client)) {
            return sp_fail(err, status, "%s; `steerpool status` shows whether the job was stored",
                           err->message);
        }
        if (sit_out(training, err) < 0) {
            return err->code;
        }
    }
    if (training->trouble.code != 0) {
        sp_progress_say(&training->view, "The server works again.");
    }
    training->trouble = (sp_error){0};
    training->trouble_since_s = 0;
    return status;
}

static int keep_status(sp_training *training, const sp_buffer *answer, sp_error *err)
{
    json_t *status;
    if (sp_answer_parse(answer, &status, err) < 0) {
        return err->code;
    }
    json_decref(training->status);
    training->status = status;
    return 0;
}

/* For a request whose answer is the job's status. */
static int update(sp_training *training, const sp_request *request, sp_error *err)
{
    sp_buffer answer = {0};
    int status = sp_training_call(training, request, &answer, err);
    if (status == 0) {
        status = keep_status(training, &answer, err);
    }
    sp_buffer_free(&answer);
    return status;
}

/* A line that was taken out of the file changes nothing, which would else go unseen. */
static int tell_what_is_kept(sp_training *training, sp_error *err)
{
    sp_request request = {.method = "GET", .job = training->name, .route = "?spec=true"};
    if (update(training, &request, err) < 0) {
        return err->code;
    }
    sp_buffer kept = {0};
    sp_job_describe_kept(json_object_get(training->status, "spec"), training->spec, &kept);
    json_object_del(training->status, "spec");
    if (kept.size > 0) {
        sp_progress_say(&training->view, "Note: %s.", kept.data);
    }
    sp_buffer_free(&kept);
    return 0;
}

static int submit(sp_training *training, sp_error *err)
{
    sp_buffer body = {0};
    sp_json_write(&body, training->job);
    training->has_submitted = true;
    int status =
        update(training,
               &(sp_request){.method = "POST",
                             .route = training->fresh ? "/api/v1/jobs?fresh=true" : "/api/v1/jobs",
                             .body = &body,
                             .at_most_once = training->fresh},
               err);
    sp_buffer_free(&body);
    if (status < 0) {
        training->has_submitted = sp_interrupted() != 0;
        return status;
    }
    if (json_is_string(json_object_get(training->status, "kept_as"))) {
        sp_progress_say(&training->view, "The old job is kept as %s.",
                        sp_json_text_at(training->status, "kept_as"));
    }
    if (sp_status_is(training->status, "cancelled")) {
        return sp_fail(err, SP_ECONFLICT,
                       "%s was cancelled; --fresh keeps it under another name and starts again",
                       training->name);
    }
    if (!training->fresh && tell_what_is_kept(training, err) < 0) {
        return err->code;
    }
    if (sp_status_is(training->status, "finished")) {
        sp_progress_say(&training->view,
                        "%s has finished already. A larger stop extends it; --fresh starts again.",
                        training->name);
    }
    bool rests =
        sp_status_is(training->status, "paused") || sp_status_is(training->status, "failed");
    sp_request resume = {.method = "POST", .job = training->name, .route = "/resume"};
    return rests ? update(training, &resume, err) : 0;
}

/* Asks often at first and near the end, so that a short job is not kept waiting for its result. */
static double pause_between_looks_s(const sp_training *training, double began_s)
{
    double span_s = fmin((sp_clock_s() - began_s) / 16,
                         sp_json_number_at(training->status, "seconds_left") / 2);
    return fmin(fmax(span_s, 0.015), 0.25);
}

static int follow(sp_training *training, sp_error *err)
{
    sp_request look = {.method = "GET", .job = training->name, .route = "", .timeout_s = 5};
    double began_s = sp_clock_s();
    sp_progress_show(&training->view, training->status);
    while (sp_status_is(training->status, "running")) {
        if (sp_crew_tend(&training->crew, &training->server.contact.workers, err) < 0 ||
            sp_nap(pause_between_looks_s(training, began_s), err) < 0 ||
            update(training, &look, err) < 0) {
            return err->code;
        }
        sp_progress_show(&training->view, training->status);
    }
    return 0;
}

int sp_training_run(sp_training *training, sp_error *err)
{
    sp_progress_mention(&training->view, "Starting the database and the server...");
    if (sp_training_open(training, err) < 0 || submit(training, err) < 0) {
        return err->code;
    }
    sp_training_welcome(training);
    if (follow(training, err) < 0) {
        return err->code == SP_ENOTFOUND
                   ? sp_fail(err, SP_ESYSTEM, "%s has been deleted meanwhile", training->name)
                   : err->code;
    }
    sp_request best = {.method = "GET", .job = training->name, .route = "/best?format=text"};
    return sp_status_is(training->status, "finished")
               ? sp_training_call(training, &best, &training->tables, err)
               : 0;
}

/* If this fails the job stays "running" in a database that nothing serves, which loses nothing. */
static void pause_job(sp_training *training)
{
    sp_request request = {.method = "POST",
                          .job = training->name,
                          .route = "/pause",
                          .timeout_s = PAUSED_BY_S,
                          .outlasts_interrupt = true};
    sp_buffer answer = {0};
    sp_error ignored;
    if (sp_client_call(training->client, &request, &answer, &ignored) == 0) {
        keep_status(training, &answer, &ignored);
    }
    sp_buffer_free(&answer);
}

void sp_training_stop(sp_training *training)
{
    double began_s = sp_clock_s();
    sp_crew_dismiss(&training->crew);
    bool may_run = training->status == NULL || sp_status_is(training->status, "running");
    if (training->has_submitted && may_run && training->client != NULL) {
        sp_progress_mention(&training->view, "Pausing...");
        pause_job(training);
    }
    sp_client_close(training->client);
    training->client = NULL;
    sp_crew_wait(&training->crew, began_s + WORKERS_GONE_BY_S);
    sp_local_server_close(&training->server, began_s + ALL_GONE_BY_S);
    sp_crew_close(&training->crew, began_s + ALL_GONE_BY_S);
    sp_progress_close(&training->view);
}

void sp_training_free(sp_training *training)
{
    json_decref(training->status);
    sp_buffer_free(&training->tables);
}
