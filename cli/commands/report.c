/* report.c: `steerpool report`: writes a job's results as one page. */
#include <inttypes.h>
#include <string.h>

#include "cli/command.h"
#include "cli/job_control.h"
#include "cli/output.h"
#include "cli/replay/destination.h"
#include "cli/replay/page.h"
#include "common/memory.h"
#include "common/random.h"
#include "common/rules/rules.h"

enum {
    PAGE_SIZE = 1000,
    MAX_WHOLE_HISTORY = 20000, /* A longer one is sampled. */
    SAMPLES = 500,
};

static int get(sp_remote *remote, const char *job, const char *route, json_t **answer,
               sp_error *err)
{
    return sp_remote_call_json(remote, &(sp_request){.method = "GET", .job = job, .route = route},
                               answer, err);
}

static int add_generations(sp_remote *remote, const char *job, int64_t offset, int limit,
                           json_t *list, sp_error *err)
{
    char route[80];
    snprintf(route, sizeof route, "/generations?offset=%" PRId64 "&limit=%d", offset, limit);
    json_t *page;
    int status = get(remote, job, route, &page, err);
    json_array_extend(list, json_object_get(page, "generations"));
    json_decref(page);
    return status;
}

static int get_history(sp_remote *remote, const char *job, int64_t total, json_t *list,
                       sp_error *err)
{
    bool is_sampled = total > MAX_WHOLE_HISTORY;
    int64_t pages = is_sampled ? SAMPLES : (total + PAGE_SIZE - 1) / PAGE_SIZE;
    int status = 0;
    for (int64_t i = 0; i < pages && status == 0; i++) {
        int64_t offset = is_sampled ? i * (total - 1) / (SAMPLES - 1) : i * PAGE_SIZE;
        status = add_generations(remote, job, offset, is_sampled ? 1 : PAGE_SIZE, list, err);
    }
    return status;
}

/* Sets the page's "status" and "generations". */
static int fetch(const sp_options *options, json_t *page, sp_error *err)
{
    const char *name = options->arguments[0];
    sp_remote remote;
    json_t *job;
    int status = sp_remote_open(&remote, options, SP_NEED_MOMENT, err);
    if (status == 0 && (status = get(&remote, name, "?spec=true", &job, err)) == 0) {
        json_t *history = json_array();
        sp_json_set(page, "status", job);
        sp_json_set(page, "generations", history);
        status = get_history(&remote, name, sp_json_whole_at(job, "generations"), history, err);
    }
    sp_remote_close(&remote);
    return status;
}

static json_t *every_format(const sp_job *job, const sp_chromosome *rules,
                            const sp_rules_source *source)
{
    json_t *downloads = json_object();
    for (size_t i = 0; i < SP_RULES_FORMATS; i++) {
        sp_buffer text = {0};
        sp_rules_formats[i].write(&job->controller, rules, source, &text);
        sp_json_set(downloads, sp_rules_formats[i].name, json_stringn(text.data, text.size));
        sp_buffer_free(&text);
    }
    return downloads;
}

/* The replays are of the first held-out run, whichever way that went. */
static int compose(const sp_job *job, json_t *page, sp_buffer *text, sp_error *err)
{
    const json_t *status = json_object_get(page, "status");
    bool is_final = json_is_object(json_object_get(status, "champion"));
    sp_rules_source source = {job->name, json_object_get(status, is_final ? "champion" : "best"),
                              is_final};
    sp_drive baseline = {job, job->physics, job->start, sp_held_out_seed(job->seed), "Baseline"};
    sp_drive best = baseline;
    best.label = is_final ? "Champion" : "Best so far";
    if (!json_is_object(source.score)) {
        source.score = NULL;
    } else if (sp_chromosome_parse(&job->controller, sp_json_text_at(source.score, "chromosome"),
                                   &best.rules, err) < 0) {
        return err->code;
    }
    sp_json_set(page, "rules", sp_rules_to_json(&job->controller, &best.rules, &source));
    sp_json_set(page, "downloads", every_format(job, &best.rules, &source));

    sp_recording runs[2] = {0};
    size_t count = job->physics == SP_PHYSICS_EXTERNAL ? 0 : SP_COUNT(runs);
    bool failed =
        count > 0 && (sp_record(&baseline, &runs[0], err) || sp_record(&best, &runs[1], err));
    if (!failed) {
        sp_page_write(job->name, page, runs, count, text);
    }
    sp_recording_free(&runs[0]);
    sp_recording_free(&runs[1]);
    return failed ? err->code : 0;
}

static int write_report(json_t *page, const char *path, sp_error *err)
{
    sp_job *job;
    if (sp_job_read(json_object_get(json_object_get(page, "status"), "spec"), &job, err) < 0) {
        return sp_fail_at(err, "this steerpool cannot read the server's job");
    }
    sp_destination out;
    int status = sp_destination_open(&out, path, err);
    if (status == 0) {
        sp_buffer text = {0};
        status = compose(job, page, &text, err);
        sp_destination_put(&out, &text);
        status = sp_destination_close(&out, status, err);
    }
    sp_job_free(job);
    return status;
}

static int run(const sp_options *options, sp_error *err)
{
    const char *path = sp_option_text(options, "out");
    bool wants_json = sp_option_text(options, "json") != NULL;
    if (path == NULL || *path == '\0') {
        return sp_fail(err, SP_EINPUT, "give --out FILE.html");
    }
    if (wants_json && strcmp(path, "-") == 0) {
        return sp_fail(err, SP_EINPUT, "--json and --out - both want the standard output");
    }
    json_t *page = json_object();
    bool failed = sp_job_name_check(options, err) || fetch(options, page, err) ||
                  write_report(page, path, err);
    json_decref(page);
    if (!failed && wants_json) {
        json_t *json =
            sp_json_pack("{s:s,s:o}", "name", options->arguments[0], "out", sp_json_text(path));
        sp_print_json(json);
        json_decref(json);
    } else if (!failed && strcmp(path, "-") != 0) {
        printf("Wrote %s.\n", path);
    }
    return failed ? err->code : 0;
}

const sp_subcommand sp_report_command = {
    .name = "report",
    .summary = "write a job's results as one page to send on",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool report",
            .arguments = "NAME",
            .about = "Writes a job's scores, learning curve, rules and a replay as one HTML file,\n"
                     "which needs nothing but a browser.",
            .min_arguments = 1,
            .max_arguments = 1,
            .options =
                (const sp_option[]){
                    {"out", "FILE", "the page to write; - is stdout"},
                    SP_OPTIONS_REMOTE,
                    SP_OPTION_JSON,
                    {0},
                },
        },
    .run = run,
};
