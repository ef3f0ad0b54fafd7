/* foreman.h: the worker's main process: passes tasks to its slots, and watches over them. */
#pragma once
#include "proto/link.h"
#include "worker/slot.h"

typedef struct sp_foreman_settings {
    sp_join join;
    sp_hello hello;
    sp_slot_settings slot;
    char **slot_argv;   /* How to run this program as a slot. */
    double idle_exit_s; /* 0 for never. */
    sp_log log;
} sp_foreman_settings;

/* Works until it is told to stop or is turned away, and returns the exit status. */
int sp_foreman_run(const sp_foreman_settings *settings);
