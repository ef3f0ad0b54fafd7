/* launch.h: one `steerpool workers` command, as the ways of launching see it. */
#pragma once
#include "cli/launch/bundle.h"
#include "cli/launch/coordinator.h"

typedef enum sp_action {
    SP_ACTION_UP,
    SP_ACTION_LIST,
    SP_ACTION_DRAIN,
    SP_ACTION_DOWN,
    SP_ACTIONS
} sp_action;

extern const char *const sp_action_names[SP_ACTIONS];

typedef struct sp_launch {
    sp_action action;
    const sp_options *options; /* Borrowed. */
    sp_coordinator coordinator;
    sp_ledger ledger;
    sp_bundle bundle; /* Only for SP_ACTION_UP. */
    json_t *report;   /* Owned: what --json prints. NULL when lines are wanted. */
} sp_launch;

/* Refuses a value that every worker would refuse. */
int sp_launch_check_worker_options(const sp_options *options, sp_error *err);

/* Appends the options that are meant for the worker, as shell words. */
void sp_launch_add_worker_options(const sp_launch *launch, sp_buffer *words);
