/* workers.c: `steerpool workers`: starts, lists and stops workers on other machines. */
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "cli/interrupt.h"
#include "cli/launch/lab.h"
#include "cli/launch/roster.h"
#include "cli/launch/slurm.h"
#include "cli/output.h"
#include "common/memory.h"

enum {
    MAX_SLURM_TASKS = 100000
};

static bool has(const sp_options *options, const char *name)
{
    return sp_option_text(options, name) != NULL;
}

static int read_action(const sp_options *options, sp_action *action, sp_error *err)
{
    for (*action = 0; *action < SP_ACTIONS; (*action)++) {
        if (strcmp(options->arguments[0], sp_action_names[*action]) == 0) {
            return 0;
        }
    }
    return sp_fail(err, SP_EINPUT, "\"%s\" is not up, list, drain or down", options->arguments[0]);
}

/* `names` is closed by NULL. */
static int refuse_any(const sp_options *options, const char *const *names, const char *place,
                      sp_error *err)
{
    for (; *names != NULL; names++) {
        if (has(options, *names)) {
            return sp_fail(err, SP_EINPUT, "--%s applies only to %s", *names, place);
        }
    }
    return 0;
}

static int check_up(const sp_options *options, sp_error *err)
{
    static const char *const for_ssh[] = {"tunnel", "tunnel-port", "ssh-config", "remote-dir",
                                          NULL};
    static const char *const for_slurm[] = {"sbatch", "print-script", NULL};
    bool uses_slurm = has(options, "slurm");
    if (uses_slurm == (has(options, "hosts") || options->argument_count > 1)) {
        return sp_fail(err, SP_EINPUT, "`workers up` needs either --hosts FILE or --slurm N");
    }
    if (refuse_any(options, uses_slurm ? for_ssh : for_slurm, uses_slurm ? "--hosts" : "--slurm",
                   err) < 0) {
        return err->code;
    }
    return sp_launch_check_worker_options(options, err);
}

static int check_usage(const sp_options *options, sp_action action, bool asks_server, sp_error *err)
{
    static const char *const for_up[] = {
        "slurm", "sbatch", "print-script", "tunnel",        "tunnel-port", "slots",  "job",
        "exec",  "pace",   "simulator",    "run-timeout-s", "idle-exit-s", "no-tls", NULL};
    static const char *const for_http[] = {"url", "token-file", NULL};
    if (!asks_server && refuse_any(options, for_http,
                                   "`workers list` and `workers drain NAME`, "
                                   "which ask the server",
                                   err) < 0) {
        return err->code;
    }
    return action == SP_ACTION_UP ? check_up(options, err)
                                  : refuse_any(options, for_up, "`workers up`", err);
}

/* A join string lets nobody into the server's HTTP side, so then the hosts are asked. */
static bool is_for_server(const sp_options *options, sp_action action)
{
    bool has_join = has(options, "server") || has(options, "join-file") ||
                    (getenv("STEERPOOL_JOIN") != NULL && getenv("STEERPOOL_URL") == NULL &&
                     !has(options, "url") && !has(options, "data"));
    bool has_names = options->argument_count > 1;
    return !has(options, "hosts") && !has_join &&
           action == (has_names ? SP_ACTION_DRAIN : SP_ACTION_LIST);
}

static int gather_hosts(const sp_options *options, sp_hosts *hosts, sp_error *err)
{
    int cursor = 0;
    for (const char *path; (path = sp_option_next(options, "hosts", &cursor)) != NULL;) {
        if (sp_hosts_load(hosts, path, err) < 0) {
            return err->code;
        }
    }
    for (int i = 1; i < options->argument_count; i++) {
        if (sp_hosts_add(hosts, options->arguments[i], err) < 0) {
            return err->code;
        }
    }
    return 0;
}

static int act_on_hosts(sp_launch *launch, sp_hosts *hosts, sp_error *err)
{
    for (sp_host *host = hosts->items; host < hosts->items + hosts->count; host++) {
        host->ssh_config = sp_option_text(launch->options, "ssh-config");
        host->remote_dir = sp_option_text(launch->options, "remote-dir");
    }
    sp_ledger_recall(&launch->ledger, hosts);
    int failures = sp_lab_act(launch, hosts, err);
    if (failures > 0) {
        fprintf(stderr, "steerpool: %d of %s failed\n", failures,
                sp_figure_of((int64_t)hosts->count, "host").text);
    }
    return SP_MIN(failures, SP_EXIT_FAILED);
}

static int check_encryption(const sp_launch *launch, sp_error *err)
{
    bool is_plain = launch->coordinator.afar.fingerprint[0] == '\0';
    if (is_plain && !sp_coordinator_is_on_loopback(&launch->coordinator) &&
        !has(launch->options, "no-tls")) {
        return sp_fail(err, SP_EINPUT,
                       "the join string has no #fingerprint, so workers would use plain TCP; "
                       "--no-tls allows that");
    }
    return 0;
}

static int bring_up(sp_launch *launch, sp_hosts *hosts, sp_error *err)
{
    long tasks = 0;
    if (sp_option_whole(launch->options, "slurm", 1, MAX_SLURM_TASKS, &tasks, err) < 0 ||
        check_encryption(launch, err) < 0 || sp_ledger_make(&launch->ledger, err) < 0 ||
        sp_bundle_make(&launch->ledger, &launch->bundle, err) < 0) {
        return err->code;
    }
    return tasks > 0 ? sp_slurm_up(launch, tasks, err) : act_on_hosts(launch, hosts, err);
}

static int act_on_record(sp_launch *launch, sp_hosts *hosts, sp_error *err)
{
    bool has_slurm = sp_slurm_is_used(&launch->ledger);
    if (sp_ledger_list(&launch->ledger, hosts, err) < 0) {
        return err->code;
    }
    if (hosts->count == 0 && !has_slurm) {
        fputs("No worker has been launched from here for this coordinator; --hosts FILE asks the "
              "hosts themselves.\n",
              stderr);
    }
    int status = hosts->count > 0 ? act_on_hosts(launch, hosts, err) : SP_EXIT_DONE;
    if (status >= 0 && has_slurm &&
        (launch->action == SP_ACTION_LIST ? sp_slurm_list : sp_slurm_cancel)(launch, err) < 0) {
        return err->code;
    }
    return status;
}

static int act(sp_launch *launch, sp_hosts *hosts, sp_error *err)
{
    bool is_up = launch->action == SP_ACTION_UP;
    if (gather_hosts(launch->options, hosts, err) < 0 ||
        sp_coordinator_find(launch->options, is_up, &launch->coordinator, err) < 0 ||
        sp_ledger_find(launch->coordinator.key, &launch->ledger, err) < 0) {
        return err->code;
    }
    sp_interrupt_hold();
    int status = is_up              ? bring_up(launch, hosts, err)
                 : hosts->count > 0 ? act_on_hosts(launch, hosts, err)
                                    : act_on_record(launch, hosts, err);
    if (launch->action == SP_ACTION_DOWN && !sp_slurm_is_used(&launch->ledger)) {
        sp_ledger_close_if_empty(&launch->ledger);
    }
    return status < 0 && sp_interrupted() != 0 ? SP_EXIT_INTERRUPTED : status;
}

static int run(const sp_options *options, sp_error *err)
{
    sp_launch launch = {.options = options};
    if (read_action(options, &launch.action, err) < 0) {
        return err->code;
    }
    bool asks_server = is_for_server(options, launch.action);
    if (check_usage(options, launch.action, asks_server, err) < 0) {
        return err->code;
    }
    if (asks_server) {
        return (launch.action == SP_ACTION_LIST ? sp_roster_list : sp_roster_drain)(options, err);
    }
    launch.report = has(options, "json") ? json_object() : NULL;
    sp_hosts hosts = {0};
    int status = act(&launch, &hosts, err);
    if (status >= 0 && launch.report != NULL) {
        sp_print_json(launch.report);
    }
    json_decref(launch.report);
    sp_hosts_free(&hosts);
    return status;
}

static const sp_option workers_options[] = {
    {"data", "DIR", "the coordinator's data folder (default: that of train)"},
    {"join-file", "FILE", "or a file with its join string; or set STEERPOOL_JOIN"},
    {"server", "JOIN", "or the join string itself, which other users can then see"},
    {"url", "URL", "or, to list or drain by name, its HTTP address"},
    {"token-file", "FILE", "holds the token for --url; or set STEERPOOL_TOKEN"},
    {"hosts", "FILE", "a host a line: [USER@]HOST[:PORT], with ranges as in lab[01-40]"},
    {"ssh-config", "FILE", "in place of ~/.ssh/config"},
    {"remote-dir", "DIR", "where a host keeps the worker (default /var/tmp)"},
    {"parallel", "N", "hosts to deal with at once (default 32)"},
    {"timeout-s", "S", "give up on a host that is silent this long (default 30)"},
    {"tunnel", NULL, "reach the coordinator through ssh, past a firewall"},
    {"tunnel-port", "PORT", "the tunnel's port on each host, if the usual one is taken"},
    {"slurm", "N", "have N workers in Slurm's queue, as an array job"},
    {"sbatch", "OPTION", "for sbatch, as in --sbatch=--time=8:00:00; may be repeated"},
    {"print-script", NULL, "print the Slurm script, and submit nothing"},
    {"slots", "N", "of each worker (default: a host's cores; 1 in Slurm)"},
    {"idle-exit-s", "S", "a worker exits after this long without work (Slurm: 300)"},
    {"job", "NAME", "the workers work only on this job"},
    {"exec", "CMD", "they offer this outside simulator, which the hosts must have"},
    {"simulator", "NAME", "the name that jobs know it by"},
    {"run-timeout-s", "S", "silence after which a run counts as hung (default 60)"},
    {"pace", "X", "they drive no faster than X times real time"},
    {"no-tls", NULL, "allow them plain TCP"},
    SP_OPTION_JSON,
    {0},
};

const sp_subcommand sp_workers_command = {
    .name = "workers",
    .summary = "start, list and stop workers, over ssh or in Slurm",
    .topic = SP_TOPIC_SERVER,
    .usage =
        {
            .command = "steerpool workers",
            .arguments = "up|list|drain|down [HOST]...",
            .about =
                "  up     starts a worker on each host, or in Slurm; nothing need be installed "
                "there\n"
                "  list   shows the connected workers; with hosts, asks each of them\n"
                "  drain  has workers hand in their runs and leave, by host or by name\n"
                "  down   also removes their files\n\n"
                "Given no host, drain and down act on all that `up` has started from here.",
            .min_arguments = 1,
            .max_arguments = SP_MAX_ARGUMENTS,
            .options = workers_options,
        },
    .run = run,
};
