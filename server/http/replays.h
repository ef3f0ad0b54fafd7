/* replays.h: the queue of replays that child processes compute, since the server cannot drive. */
#pragma once
#include "server/coordinator.h"

typedef struct sp_replays sp_replays;

sp_replays *sp_replays_start(sp_coordinator *coordinator, size_t max_queued);

/* Kills the children, and answers none of their requests. Frees *replays once the loop has run. */
void sp_replays_stop(sp_replays *replays);
