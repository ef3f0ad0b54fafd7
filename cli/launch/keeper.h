/* keeper.h: the process that keeps one tunnel open; see tunnel.h. */
#pragma once
#include "cli/launch/hosts.h"

/* Runs until it is killed. It complains on standard error. */
_Noreturn void sp_keeper_run(const sp_host *host, const sp_join *coordinator, int remote_port);
