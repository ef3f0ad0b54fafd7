/* slot.h: the child process that drives one task at a time.
 *
 * A slot is a process because ODE aborts on some states and cannot be shared between threads.
 * It is the worker's own program, run with --slot and a socket on SP_SLOT_FD. Down the socket go
 * the protocol's `job` and `task` lines, and the words below. Up it come lines that start with a
 * digit, which is an sp_task_state, and go on with a report's body. */
#pragma once
#include "os/log.h"

#define SP_SLOT_FD 3
#define SP_SLOT_RECALL "recall"
#define SP_SLOT_REVOKE "revoke"
#define SP_SLOT_ALIVE "." /* A line from a slot that is driving but has nothing to report. */

typedef struct sp_slot_settings {
    const char *command; /* Of an external simulator, or NULL. */
    double run_timeout_s;
    double pace; /* The most simulated seconds in a real one; 0 for no limit. */
} sp_slot_settings;

/* Serves until the worker has gone. Fails when it is sent what it cannot read. */
int sp_slot_serve(const sp_slot_settings *settings, sp_error *err);
