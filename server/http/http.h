/* http.h: the HTTP port, served by libmicrohttpd on the coordinator's loop. */
#pragma once
#include "server/coordinator.h"

enum {
    SP_MAX_HTTP_CONNECTIONS = 1000
};

typedef struct sp_http sp_http;

/* Takes over the listening socket. */
int sp_http_start(sp_coordinator *coordinator, int socket, size_t max_connections,
                  sp_http **started, sp_error *err);

/* Frees *http once the loop has run. */
void sp_http_stop(sp_http *http);
