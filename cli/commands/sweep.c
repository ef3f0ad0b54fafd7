/* sweep.c: `steerpool sweep`: trains a job under several settings and seeds, and compares them. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/interrupt.h"
#include "cli/output.h"
#include "cli/remote.h"
#include "cli/sweep/campaign.h"
#include "cli/sweep/files.h"
#include "cli/sweep/summary.h"
#include "common/memory.h"
#include "os/file.h"

enum {
    USUAL_PARALLEL = 4 /* Within the number of jobs whose simulations a slot keeps ready. */
};

static const struct {
    const char *name;
    void (*add)(sp_buffer *out, const sp_sweep *sweep);
} files[] = {
    {"jobs.csv", sp_add_jobs_csv},
    {"curves.csv", sp_add_curves_csv},
    {"champions.svg", sp_add_champions_svg},
    {"curves.svg", sp_add_curves_svg},
};

static int use_coordinator(const sp_options *options, sp_training *training, sp_error *err)
{
    static const char *const local[] = {"workers", "exec", "run-timeout-s"};
    for (size_t i = 0; i < SP_COUNT(local); i++) {
        if (sp_option_text(options, local[i]) != NULL) {
            return sp_fail(
                err, SP_EINPUT,
                "--%s is for a sweep on this machine; with --url, the coordinator's workers drive",
                local[i]);
        }
    }
    sp_remote remote;
    int status = sp_remote_open(&remote, options, SP_NEED_RUNNING, err);
    training->client = remote.client;
    training->is_remote = true;
    return status;
}

static bool share_simulator(const sp_job *a, const sp_job *b)
{
    return a->simulator != NULL && b->simulator != NULL ? strcmp(a->simulator, b->simulator) == 0
                                                        : a->simulator == b->simulator;
}

/* `group` is what the names of the sweep's jobs start with. */
static int use_this_machine(const sp_options *options, const sp_sweep *sweep, const char *group,
                            sp_training *training, sp_error *err)
{
    sp_local_server *server = &training->server;
    const sp_job *job = sweep->variants[0].job;
    server->need = SP_NEED_LASTING;
    if (sp_data_folder_choose(sp_option_text(options, "data"), &server->folder, err) < 0 ||
        sp_address_parse("127.0.0.1", SP_WORKER_PORT, &server->listen.address, err) < 0 ||
        sp_address_parse("127.0.0.1", SP_HTTP_PORT, &server->http.address, err) < 0 ||
        sp_crew_read(&training->crew, options, job, server->folder.text, err) < 0) {
        return err->code;
    }
    training->crew.job = group;
    for (size_t i = 0; i < sweep->variant_count && training->crew.size > 0; i++) {
        if (!share_simulator(job, sweep->variants[i].job)) {
            return sp_fail(err, SP_EINPUT,
                           "the variants need different simulators; start workers for each, and "
                           "give --url or --workers 0");
        }
    }
    return sp_data_folder_make(server->folder.text, err);
}

/* Before the training, so that a bad --out does not show only hours later. */
static int make_out_folder(const char *folder, sp_error *err)
{
    if (sp_folder_make(folder, 0777, err) < 0) {
        return err->code;
    }
    return access(sp_path_in(folder, ".").text, W_OK) == 0
               ? 0
               : sp_fail(err, SP_EINPUT, "cannot write in %s: %s", folder, strerror(errno));
}

static int write_files(const sp_sweep *sweep, const char *folder, sp_error *err)
{
    int status = 0;
    for (size_t i = 0; i < SP_COUNT(files) && status == 0; i++) {
        sp_buffer text = {0};
        files[i].add(&text, sweep);
        status = sp_file_replace(sp_path_in(folder, files[i].name).text, text.data, text.size, 0644,
                                 err);
        sp_buffer_free(&text);
    }
    return status;
}

static void print_results(const sp_sweep *sweep, bool wants_json)
{
    if (wants_json) {
        json_t *json = sp_sweep_to_json(sweep);
        sp_print_json(json);
        json_decref(json);
    } else {
        sp_buffer text = {0};
        sp_add_sweep_table(&text, sweep);
        sp_print(&text);
    }
    fflush(stdout);
}

static int report(const sp_campaign *campaign, const char *folder, bool wants_json, sp_error *err)
{
    const sp_sweep *sweep = campaign->sweep;
    print_results(sweep, wants_json);
    if (write_files(sweep, folder, err) < 0) {
        return err->code;
    }
    fprintf(stderr, "The tables and plots are in %s.\n", folder);
    if (campaign->finished < sweep->trial_count) {
        fprintf(stderr,
                "steerpool: %zu of %zu jobs did not finish, and are left out of the medians. The "
                "same command "
                "tries them again; delete a cancelled one first.\n",
                sweep->trial_count - campaign->finished, sweep->trial_count);
        return SP_EXIT_FAILED;
    }
    return SP_EXIT_DONE;
}

static int report_pause(const sp_campaign *campaign, bool wants_json)
{
    const sp_sweep *sweep = campaign->sweep;
    if (wants_json) {
        print_results(sweep, true);
    }
    fprintf(stderr, "Paused %s with %zu of %zu jobs finished. The same command resumes it.\n",
            sweep->name, campaign->finished, sweep->trial_count);
    return SP_EXIT_SIGNALLED + sp_interrupted();
}

static int conduct(const sp_options *options, sp_sweep *sweep, sp_error *err)
{
    char group[SP_MAX_NAME + 1];
    char usual_folder[SP_MAX_NAME + 1];
    snprintf(group, sizeof group, "%s/", sweep->name);
    snprintf(usual_folder, sizeof usual_folder, "%s-results", sweep->name);
    const char *folder =
        sp_option_text(options, "out") != NULL ? sp_option_text(options, "out") : usual_folder;
    bool wants_json = sp_option_text(options, "json") != NULL;

    sp_campaign campaign = {.sweep = sweep, .parallel = USUAL_PARALLEL};
    int status = sp_option_whole(options, "parallel", 1, SP_MAX_PARALLEL, &campaign.parallel, err);
    if (status == 0) {
        status = sp_option_text(options, "url") != NULL
                     ? use_coordinator(options, &campaign.training, err)
                     : use_this_machine(options, sweep, group, &campaign.training, err);
    }
    if (status == 0 && (status = make_out_folder(folder, err)) == 0) {
        sp_interrupt_hold();
        status = sp_campaign_run(&campaign, err);
    }
    bool was_interrupted = status < 0 && sp_interrupted() != 0;
    sp_campaign_stop(&campaign);
    if (was_interrupted) {
        return report_pause(&campaign, wants_json);
    }
    return status < 0 ? status : report(&campaign, folder, wants_json, err);
}

static int run(const sp_options *options, sp_error *err)
{
    sp_sweep sweep;
    int status = sp_sweep_load(options->arguments[0], options, &sweep, err);
    if (status == 0) {
        status = conduct(options, &sweep, err);
    }
    sp_sweep_free(&sweep);
    return status;
}

static const sp_option sweep_options[] = {
    {"out", "DIR", "where the tables and plots go (default NAME-results)"},
    SP_OPTION_SET,
    {"parallel", "N", "jobs that train at one time (default 4)"},
    {"data", "DIR", "holds the database and logs (default $XDG_DATA_HOME/steerpool)"},
    {"workers", "N", "workers on this machine (default: its usable cores)"},
    {"exec", "CMD", "the outside simulator of a job with external physics"},
    {"run-timeout-s", "S", "silence after which a run counts as hung (default 60)"},
    {"url", "URL", "train on this coordinator's workers instead"},
    {"token-file", "FILE", "holds the token, if the URL does not; or set STEERPOOL_TOKEN"},
    SP_OPTION_JSON,
    {0},
};

const sp_subcommand sp_sweep_command = {
    .name = "sweep",
    .summary = "train a job under several settings and seeds, and compare them",
    .topic = SP_TOPIC_TRAINING,
    .usage =
        {
            .command = "steerpool sweep",
            .arguments = "FILE",
            .about =
                "Trains a job for each combination of values and each seed, and gives a table, "
                "CSV\n"
                "files and plots. Ctrl-C pauses it, and the same command resumes. FILE is like\n\n"
                "  {\"job\": \"jeep.json\", \"vary\": {\"search.population\": [24, 96]}, "
                "\"seeds\": 10}",
            .min_arguments = 1,
            .max_arguments = 1,
            .options = sweep_options,
        },
    .run = run,
};
