/* main.c: `steerpool-worker`: reads its command line, and becomes a foreman or a slot. */
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "common/version.h"
#include "os/cores.h"
#include "os/options.h"
#include "proto/loop.h"
#include "worker/foreman.h"
#include "worker/relaunch.h"
#include "worker/sim/sim.h"

#define SLOT_FLAG "--slot"

static const sp_usage usage = {
    .command = "steerpool-worker",
    .arguments = "",
    .about = "Drives runs for a steerpool server, in one process a slot. It reconnects by itself.\n"
             "On SIGTERM it hands back its runs, for any other worker to continue.",
    .options =
        (const sp_option[]){
            {"server", "HOST:PORT", "one or more, with commas (default 127.0.0.1:7460)"},
            {"join-file", "FILE", "holds the server's join string; or set STEERPOOL_JOIN"},
            {"token-file", "FILE", "holds the worker token; or set STEERPOOL_TOKEN"},
            {"no-tls", NULL, "allow plain TCP to another machine"},
            {"slots", "N", "tasks to drive at once (default: the usable cores)"},
            {"name", "NAME", "what the server calls this worker (default HOST:PID)"},
            {"job", "NAME", "work only on this job, or with NAME/ on all of a sweep"},
            {"exec", "CMD", "offer an outside simulator, started through the shell"},
            {"simulator", "NAME", "the name that jobs know it by (default \"default\")"},
            {"run-timeout-s", "S", "silence after which a run counts as hung (default 60)"},
            {"pace", "X", "drive no faster than X times real time"},
            {"idle-exit-s", "S", "exit after this long without work"},
            {"log-format", "FORMAT", "text (the default) or json"},
            {0},
        },
};

static int read_name(const sp_options *options, const char *option, char *name, sp_error *err)
{
    const char *text = sp_option_text(options, option);
    sp_text_copy(name, SP_MAX_NAME + 1, text != NULL ? text : "");
    return sp_option_check_name(options, option, SP_MAX_NAME, err);
}

static int read_slot_settings(const sp_options *options, sp_slot_settings *slot, sp_error *err)
{
    *slot = (sp_slot_settings){.command = sp_option_text(options, "exec"), .run_timeout_s = 60};
    bool bad = sp_option_number(options, "run-timeout-s", 0.01, 1e6, &slot->run_timeout_s, err) ||
               sp_option_number(options, "pace", 0.01, 1e9, &slot->pace, err);
    return bad ? err->code : 0;
}

static int read_hello(const sp_options *options, sp_hello *hello, sp_error *err)
{
    long slots = SP_MIN(sp_usable_cores(), SP_MAX_SLOTS);
    uint64_t reference;
    if (sp_option_whole(options, "slots", 1, SP_MAX_SLOTS, &slots, err) ||
        read_name(options, "name", hello->name, err) ||
        read_name(options, "job", hello->job, err) ||
        read_name(options, "simulator", hello->simulator, err) ||
        sp_sim_reference(&reference, err)) {
        return err->code;
    }
    hello->slots = (int)slots;
    hello->model = SP_MODEL_VERSION;
    sp_hello_set_reference(hello, reference);
    hello->offers[SP_PHYSICS_ODE] = hello->offers[SP_PHYSICS_KINEMATIC] = true;
    hello->offers[SP_PHYSICS_EXTERNAL] = sp_option_text(options, "exec") != NULL;
    if (hello->simulator[0] != '\0' && !hello->offers[SP_PHYSICS_EXTERNAL]) {
        return sp_fail(err, SP_EINPUT, "--simulator names the simulator that --exec starts");
    }
    return 0;
}

static int run_foreman(const sp_options *options, int argc, char **argv, sp_error *err)
{
    sp_foreman_settings settings = {.log.program = "steerpool-worker"};
    if (sp_log_set_format(&settings.log, sp_option_text(options, "log-format"), err) ||
        sp_option_number(options, "idle-exit-s", 0.1, 1e9, &settings.idle_exit_s, err) ||
        read_slot_settings(options, &settings.slot, err) ||
        sp_link_find_server(sp_option_text(options, "server"), sp_option_text(options, "join-file"),
                            sp_option_text(options, "token-file"),
                            sp_option_text(options, "no-tls") != NULL, &settings.join, err) ||
        read_hello(options, &settings.hello, err)) {
        return err->code;
    }

    /* Slots are given only the options that they need, and no secret. */
    static const char *const passed_on[] = {"--exec", "--run-timeout-s", "--pace"};
    const char *slot_argv[3 + 2 * SP_COUNT(passed_on)] = {argc > 0 ? argv[0] : "", SLOT_FLAG};
    for (size_t i = 0, at = 2; i < SP_COUNT(passed_on); i++) {
        const char *value = sp_option_text(options, passed_on[i] + strlen("--"));
        if (value != NULL) {
            slot_argv[at++] = passed_on[i];
            slot_argv[at++] = value;
        }
    }
    settings.slot_argv = sp_relaunch_argv(argc, slot_argv);
    unsetenv("STEERPOOL_JOIN");
    unsetenv("STEERPOOL_TOKEN");

    sp_loop_prepare_process();
    int status = sp_foreman_run(&settings);
    free(settings.slot_argv);
    return status;
}

static int run_slot(const sp_options *options, sp_error *err)
{
    sp_slot_settings settings;
    int status = read_slot_settings(options, &settings, err);
    return status < 0 ? status : sp_slot_serve(&settings, err);
}

int main(int argc, char **argv)
{
    bool is_slot = argc > 1 && strcmp(argv[1], SLOT_FLAG) == 0;
    sp_options options;
    sp_error err = {0};
    int status = sp_options_parse(&options, &usage, argc - is_slot, argv + is_slot, &err);
    if (status > 0) {
        return SP_EXIT_DONE;
    }
    if (status == 0) {
        status = is_slot ? run_slot(&options, &err) : run_foreman(&options, argc, argv, &err);
    }
    return status < 0 ? sp_exit_with(usage.command, &err) : status;
}
