/* events.h: the server-sent event streams that keep dashboards current. */
#pragma once
#include "server/coordinator.h"

typedef struct sp_events sp_events;

sp_events *sp_events_start(sp_coordinator *coordinator, size_t max_streams);

/* Ends every stream. Frees *events once the loop has run. */
void sp_events_stop(sp_events *events);
