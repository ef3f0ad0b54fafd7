/* launch.c: the options that `steerpool workers up` passes on to its workers. */
#include "cli/launch/launch.h"

#include "cli/output.h"
#include "common/job.h"
#include "common/memory.h"
#include "proto/protocol.h"

const char *const sp_action_names[SP_ACTIONS] = {"up", "list", "drain", "down"};

int sp_launch_check_worker_options(const sp_options *options, sp_error *err)
{
    long whole = 0;
    double number = 0;
    if (sp_option_whole(options, "slots", 1, SP_MAX_SLOTS, &whole, err) < 0 ||
        sp_option_check_name(options, "job", SP_MAX_NAME, err) < 0 ||
        sp_option_check_name(options, "simulator", SP_MAX_NAME, err) < 0 ||
        sp_option_number(options, "idle-exit-s", 0.1, 1e9, &number, err) < 0 ||
        sp_option_number(options, "run-timeout-s", 0.01, 1e6, &number, err) < 0 ||
        sp_option_number(options, "pace", 0.01, 1e9, &number, err) < 0) {
        return err->code;
    }
    if (sp_option_text(options, "simulator") != NULL && sp_option_text(options, "exec") == NULL) {
        return sp_fail(err, SP_EINPUT, "--simulator names the simulator that --exec starts");
    }
    return 0;
}

void sp_launch_add_worker_options(const sp_launch *launch, sp_buffer *words)
{
    static const char *const passed_on[] = {"slots",         "job",  "exec",       "simulator",
                                            "run-timeout-s", "pace", "idle-exit-s"};
    for (size_t i = 0; i < SP_COUNT(passed_on); i++) {
        const char *value = sp_option_text(launch->options, passed_on[i]);
        if (value != NULL) {
            sp_buffer_printf(words, " --%s ", passed_on[i]);
            sp_add_shell_word(words, value);
        }
    }
    if (sp_option_text(launch->options, "no-tls") != NULL) {
        sp_buffer_puts(words, " --no-tls");
    }
}
