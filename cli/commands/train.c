/* train.c: `steerpool train`: the whole service on one machine, for one job. */
#include <string.h>

#include "cli/command.h"
#include "cli/interrupt.h"
#include "cli/job_file.h"
#include "cli/output.h"
#include "cli/status_text.h"
#include "cli/train/training.h"
#include "common/memory.h"

static int read_listener(const sp_options *options, const char *name, int default_port,
                         sp_listener *listener, sp_error *err)
{
    const char *given = sp_option_text(options, name);
    if (sp_address_parse(given != NULL ? given : "127.0.0.1", default_port, &listener->address,
                         err) < 0) {
        return sp_fail_at(err, "--%s", name);
    }
    listener->is_fixed = given != NULL && listener->address.port != 0;
    return 0;
}

/* Options that the server takes as they are. `words` has room for them all, and a NULL. */
static void pass_on(const sp_options *options, const char **words)
{
    static const char *const flags[] = {"--secure", "--no-tls"};
    for (size_t i = 0; i < SP_COUNT(flags); i++) {
        if (sp_option_text(options, flags[i] + strlen("--")) != NULL) {
            *words++ = flags[i];
        }
    }
    if (sp_option_text(options, "advertise") != NULL) {
        *words++ = "--advertise";
        *words = sp_option_text(options, "advertise");
    }
}

static int read_server(const sp_options *options, sp_training *training, sp_error *err)
{
    sp_local_server *server = &training->server;
    server->need = SP_NEED_LASTING;
    if (sp_data_folder_choose(sp_option_text(options, "data"), &server->folder, err) < 0 ||
        read_listener(options, "listen", SP_WORKER_PORT, &server->listen, err) < 0 ||
        read_listener(options, "http", SP_HTTP_PORT, &server->http, err) < 0) {
        return err->code;
    }
    training->wants_lab = !sp_host_is_loopback(server->listen.address.host) ||
                          sp_option_text(options, "secure") != NULL;
    return 0;
}

static void print_outcome(sp_training *training)
{
    sp_buffer_puts(&training->tables, "\n");
    sp_add_outcome(&training->tables, training->status);
    sp_print(&training->tables);
}

static void add_way_on(sp_buffer *text, const sp_training *training)
{
    sp_buffer_printf(text, "The same command%s resumes it.\n",
                     training->fresh ? ", without --fresh," : "");
}

static int report_pause(const sp_training *training)
{
    sp_buffer text = {0};
    if (training->status == NULL) {
        sp_buffer_puts(&text, "Stopped before training began.\n");
    } else {
        sp_buffer_printf(
            &text, "Paused %s after %s. ", training->name,
            sp_figure_of(sp_json_whole_at(training->status, "generations"), "generation").text);
        add_way_on(&text, training);
    }
    fputs(text.data, stderr);
    sp_buffer_free(&text);
    return SP_EXIT_SIGNALLED + sp_interrupted();
}

static int report_early_end(const sp_training *training)
{
    sp_buffer text = {0};
    sp_add_state(&text, training->status);
    if (!sp_status_is(training->status, "cancelled")) {
        add_way_on(&text, training);
    }
    fprintf(stderr, "steerpool: %s", text.data);
    sp_buffer_free(&text);
    return SP_EXIT_FAILED;
}

static int train(sp_training *training, bool wants_json, sp_error *err)
{
    sp_interrupt_hold();
    int status = sp_training_run(training, err);
    bool was_interrupted = status < 0 && sp_interrupted() != 0;
    sp_training_stop(training);
    if (wants_json && training->status != NULL && (status == 0 || was_interrupted)) {
        sp_print_json(training->status);
    }
    if (was_interrupted) {
        status = report_pause(training);
    } else if (status == 0 && !sp_status_is(training->status, "finished")) {
        status = report_early_end(training);
    } else if (status == 0 && !wants_json) {
        print_outcome(training);
    }
    sp_training_free(training);
    return status;
}

static int run(const sp_options *options, sp_error *err)
{
    sp_job_file file;
    if (sp_job_file_load(options->arguments[0], options, &file, err) < 0) {
        return err->code;
    }
    const char *passed_on[8] = {0};
    pass_on(options, passed_on);
    sp_training training = {.job = file.given,
                            .spec = file.job->spec,
                            .name = file.job->name,
                            .fresh = sp_option_text(options, "fresh") != NULL,
                            .server.extra_arguments = passed_on};
    bool bad =
        read_server(options, &training, err) < 0 ||
        sp_crew_read(&training.crew, options, file.job, training.server.folder.text, err) < 0 ||
        sp_data_folder_make(training.server.folder.text, err) < 0;
    int status = bad ? err->code : train(&training, sp_option_text(options, "json") != NULL, err);
    sp_job_file_free(&file);
    return status;
}

static const sp_option train_options[] = {
    {"data", "DIR", "holds the database and logs (default $XDG_DATA_HOME/steerpool)"},
    {"workers", "N", "workers on this machine (default: its usable cores)"},
    SP_OPTION_SET,
    {"fresh", NULL, "keep a stored job of this name as NAME.1, and start again"},
    {"exec", "CMD", "the outside simulator of a job with external physics"},
    {"simulator", "NAME", "that simulator's name, which must be the job's"},
    {"run-timeout-s", "S", "silence after which a run counts as hung (default 60)"},
    {"listen", "HOST:PORT", "where workers join; 0.0.0.0:7460 lets other machines in"},
    {"http", "HOST:PORT", "where HTTP is served (default 127.0.0.1:7461, or a free port)"},
    {"advertise", "HOST[:PORT]", "this machine's address, as other machines know it"},
    {"secure", NULL, "use tokens and TLS even on loopback, as an ssh tunnel needs"},
    {"no-tls", NULL, "allow plain TCP off loopback; tokens still apply"},
    SP_OPTION_JSON,
    {0},
};

const sp_subcommand sp_train_command = {
    .name = "train",
    .summary = "train a job, and print its champion",
    .topic = SP_TOPIC_TRAINING,
    .usage =
        {
            .command = "steerpool train",
            .arguments = "JOB",
            .about = "Trains a job on this machine, with a private database, a server and workers "
                     "of its own.\nCtrl-C pauses it, and the same command resumes.",
            .min_arguments = 1,
            .max_arguments = 1,
            .options = train_options,
        },
    .run = run,
};
