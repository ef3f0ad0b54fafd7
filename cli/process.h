/* process.h: other programs that a command runs, such as ssh. None outlives it. */
#pragma once
#include <sys/types.h>

#include "common/buffer.h"

/* For the child of a fork: signals as a new program expects them, none of steerpool's secrets in
 * its environment, and SIGTERM when `parent` dies. Pass 0 for a child that is to outlive it. */
void sp_process_reset(pid_t parent);

/* Starts argv[0] from the PATH, with the three descriptors as its standard ones. If it cannot be
 * run it says so on the third, and exits. */
int sp_process_start(const char *const *argv, const int fds[3], pid_t *pid, sp_error *err);

/* Runs it to its end, and appends its output. A failure is told in its own words. `input` and
 * `output` may be NULL. */
int sp_process_run(const char *const *argv, const sp_buffer *input, sp_buffer *output,
                   sp_error *err);
