/* daemon.h: a server or worker that a command starts. It logs to a file, and dies with the command.
 *
 * A zeroed sp_daemon is one that does not run. */
#pragma once
#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

#include "common/error.h"

typedef struct sp_daemon {
    pid_t pid; /* 0 unless it runs. */
    bool has_ended;
    int wait_status; /* How it ended. */
    char log_path[PATH_MAX];
    off_t log_start; /* Where its own part of the log begins. */
} sp_daemon;

/* Finds one of steerpool's programs, which lie beside this one. */
int sp_program_find(const char *name, char path[PATH_MAX], sp_error *err);

/* Starts the program argv[0] in a session of its own, beyond the reach of the terminal's Ctrl-C.
 * Set log_path first. `join` is for STEERPOOL_JOIN, and may be NULL. */
int sp_daemon_start(sp_daemon *child, const char *const *argv, const char *join, sp_error *err);

/* Never blocks. */
bool sp_daemon_is_running(sp_daemon *child);

void sp_daemon_signal(const sp_daemon *child, int number);

/* Waits for its end until the deadline, which is on sp_clock_s(), and then kills it. */
void sp_daemon_finish(sp_daemon *child, double deadline_s);

/* For one that has ended: it was killed or told to stop, and did not fail by itself. */
bool sp_daemon_was_ended_from_outside(const sp_daemon *child);

/* Fails with how it ended, in its own last words if it left any. */
int sp_daemon_explain_end(const sp_daemon *child, const char *who, sp_error *err);
