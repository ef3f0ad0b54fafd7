/* interrupt.h: Ctrl-C as something to ask about, for a command that must tidy up before it ends. */
#pragma once
#include "common/error.h"

enum {
    SP_EXIT_SIGNALLED = 128 /* Plus the signal's number, as a shell reports it. */
};

/* From here on SIGINT, SIGTERM and SIGHUP stay pending, and a closed pipe is only an error. */
void sp_interrupt_hold(void);

/* The signal that is pending, or 0. */
int sp_interrupted(void);

/* Sleeps. Fails with SP_EUNAVAILABLE as soon as the command has been interrupted. */
int sp_nap(double seconds, sp_error *err);
