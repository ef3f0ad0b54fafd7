/* postgres.h: the private PostgreSQL in a --data folder, which the server starts and stops. */
#pragma once
#include "os/log.h"

typedef struct sp_postgres sp_postgres;

/* Makes the folder if need be, locks it against other servers, and brings its PostgreSQL up from
 * whatever state it was left in. It blocks, so call it before the loop runs. Fails with
 * SP_ECONFLICT when another server holds the folder. The log is borrowed until the stop.
 *
 * A SIGINT or SIGTERM makes it end what it started and fail with SP_EUNAVAILABLE; the signal is
 * delivered as it returns. PostgreSQL ends with the calling thread, so use the main one. */
int sp_postgres_start(const char *folder, const sp_log *log, sp_postgres **postgres, sp_error *err);

/* For libpq in this process; others read FOLDER/database.url. It stays the same until the stop. */
const char *sp_postgres_conninfo(const sp_postgres *postgres);

/* Call about four times a second: starts PostgreSQL again if it has died. Never blocks. */
void sp_postgres_tend(sp_postgres *postgres);

/* Stops PostgreSQL, waits for it, unlocks the folder and frees *postgres. Takes NULL too. */
void sp_postgres_stop(sp_postgres *postgres);
