/* login.h: makes a PostgreSQL session that is fit for us. Private to db.c. */
#pragma once
#include <libpq-fe.h>

#include "common/error.h"

/* Blocks, so it belongs on the thread pool; that also keeps name look-ups off the loop, and gives
 * us libpq's own time-outs and lists of hosts. The session is left in non-blocking mode. */
int sp_db_log_in(const char *conninfo, PGconn **session, sp_error *err);

/* Writes libpq's message to *err, on one line. */
int sp_db_fail(sp_error *err, int code, const char *message);
