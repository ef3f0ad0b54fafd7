/* roster.h: the workers that a server knows of, however they were started. */
#pragma once
#include "os/options.h"

int sp_roster_list(const sp_options *options, sp_error *err);

/* Has the server drain each worker whose name or host is among the arguments after the first. */
int sp_roster_drain(const sp_options *options, sp_error *err);
