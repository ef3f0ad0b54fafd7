/* jobs.c: the routes that submit, show and steer jobs. */
#include "server/http/routes.h"

#include "common/rules/rules.h"
#include "common/scale.h"
#include "server/scheduler.h"

int sp_list_jobs(sp_request *request, sp_error *err)
{
    sp_page page;
    if (sp_request_page(request, &page, err) < 0) {
        return err->code;
    }
    json_t *jobs = json_array();
    int64_t total = 0;
    SP_LIST_EACH (training, &request->coordinator->trainings, sp_training, in_coordinator) {
        if (sp_page_holds(page, total++)) {
            sp_json_append(jobs, sp_training_status(training));
        }
    }
    return sp_reply_json(request, MHD_HTTP_OK, sp_page_json("jobs", jobs, total, page));
}

static void note_scale(sp_training *training)
{
    json_t *notes = sp_scale_notes(training->job);
    size_t index;
    const json_t *note;
    json_array_foreach (notes, index, note) {
        sp_training_note(training, "job_out_of_scale", "%s", json_string_value(note));
    }
    json_decref(notes);
}

static int start_job(sp_request *request, const json_t *given, sp_training *old, sp_error *err)
{
    sp_job *job;
    if (sp_job_read(given, &job, err) < 0) {
        return err->code;
    }
    if (old != NULL && sp_training_retire(old, err) < 0) {
        sp_job_free(job);
        return err->code;
    }
    sp_training *training = sp_training_create(request->coordinator, job);
    note_scale(training);
    json_t *status = sp_training_status(training);
    if (old != NULL) {
        sp_json_set(status, "kept_as", json_string(old->job->name));
    }
    return sp_reply_json(request, MHD_HTTP_CREATED, status);
}

int sp_submit_job(sp_request *request, sp_error *err)
{
    bool fresh;
    json_t *given;
    if (sp_request_flag(request, "fresh", &fresh, err) ||
        sp_json_parse_file(request->body.data, request->body.size, &given, err)) {
        return err->code;
    }
    sp_json_set(request->scratch, "given", given);
    sp_training *old = sp_training_named(request->coordinator, sp_json_text_at(given, "name"));
    if (old == NULL || fresh) {
        return start_job(request, given, old, err);
    }
    if (sp_training_amend(old, given, err) < 0) {
        return err->code;
    }
    return sp_reply_json(request, MHD_HTTP_OK, sp_training_status(old));
}

int sp_get_job(sp_request *request, sp_error *err)
{
    bool with_spec;
    if (sp_request_flag(request, "spec", &with_spec, err) < 0) {
        return err->code;
    }
    json_t *status = sp_training_status(request->training);
    if (with_spec) {
        sp_json_set(status, "spec", json_incref(request->training->job->spec));
    }
    return sp_reply_json(request, MHD_HTTP_OK, status);
}

int sp_delete_job(sp_request *request, sp_error *err)
{
    if (sp_training_delete(request->training, err) < 0) {
        return err->code;
    }
    return sp_reply_json(request, MHD_HTTP_OK,
                         sp_json_pack("{s:s,s:b}", "name", request->parameters[0], "deleted", 1));
}

static int act(sp_request *request, int (*action)(sp_training *, sp_error *), sp_error *err)
{
    if (action(request->training, err) < 0) {
        return err->code;
    }
    sp_schedule(request->coordinator);
    return sp_reply_json(request, MHD_HTTP_OK, sp_training_status(request->training));
}

int sp_pause_job(sp_request *request, sp_error *err)
{
    return act(request, sp_training_pause, err);
}

int sp_resume_job(sp_request *request, sp_error *err)
{
    return act(request, sp_training_resume, err);
}

int sp_cancel_job(sp_request *request, sp_error *err)
{
    return act(request, sp_training_cancel, err);
}

int sp_prune_job(sp_request *request, sp_error *err)
{
    return act(request, sp_training_prune, err);
}

int sp_inject_rules(sp_request *request, sp_error *err)
{
    sp_training *training = request->training;
    sp_chromosome rules;
    if (sp_rules_read(&training->job->controller, sp_buffer_text(&request->body),
                      request->body.size, &rules, err) ||
        sp_training_inject(training, &rules, err)) {
        return err->code;
    }
    return sp_reply_json(request, MHD_HTTP_ACCEPTED,
                         sp_json_pack("{s:s,s:s}", "name", training->job->name, "chromosome",
                                      sp_chromosome_digits(&rules).text));
}

int sp_get_best(sp_request *request, sp_error *err)
{
    const char *name = sp_request_argument(request, "format");
    const sp_rules_format *format = sp_rules_format_named(*name != '\0' ? name : "json", err);
    if (format == NULL) {
        return err->code;
    }
    const sp_job *job = request->training->job;
    const sp_progress *progress = &request->training->plan->progress;
    bool validated = request->training->state == SP_FINISHED;
    sp_rules_source source = {job->name, validated ? progress->champion : progress->best,
                              validated};
    if (source.score == NULL) {
        sp_score unknown = sp_score_runs(job, NULL, 0);
        sp_json_set(request->scratch, "score",
                    sp_score_to_json(&unknown, &job->start, job->physics));
        source.score = json_object_get(request->scratch, "score");
    }
    sp_chromosome rules;
    if (sp_chromosome_parse(&job->controller, sp_json_text_at(source.score, "chromosome"), &rules,
                            err) < 0) {
        return err->code = SP_ESCHEMA;
    }
    sp_buffer body = {0};
    /* So a busy disk does not hold up a game that asks for its rules. */
    request->is_saved = sp_db_has_committed(request->coordinator->db, request->training->changed);
    format->write(&job->controller, &rules, &source, &body);
    return sp_reply(request, MHD_HTTP_OK, format->media_type, &body);
}
