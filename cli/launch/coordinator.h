/* coordinator.h: the server that launched workers are to join, found by --data or a join string. */
#pragma once
#include "common/join.h"
#include "os/options.h"

typedef struct sp_coordinator {
    sp_join afar; /* As other machines know it. */
    sp_join near; /* As this machine reaches it. */
    bool is_here; /* It runs on this machine. */
    char key[13]; /* Tells it from other coordinators, stays when it moves, and is no secret. */
} sp_coordinator;

/* Unless it `must_run`, a data folder whose server has stopped will do, and gives only the key. */
int sp_coordinator_find(const sp_options *options, bool must_run, sp_coordinator *coordinator,
                        sp_error *err);

/* True if only its own machine can dial it. */
bool sp_coordinator_is_on_loopback(const sp_coordinator *coordinator);
