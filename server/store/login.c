/* login.c: connects to PostgreSQL, and sets the session up. */
#include "server/store/login.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

#include "common/buffer.h"
#include "server/store/db.h"

/* A commit must be on disk when it returns, numbers must read back exactly, and a session whose
 * peer has vanished must end soon, since it may hold the leader's lock. */
static const char session_settings[] =
    "SET search_path = steerpool; SET extra_float_digits = 3; SET client_min_messages = error;"
    "SET statement_timeout = 0; SET jit = off; SET tcp_user_timeout = '30s';"
    "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;"
    "SET idle_in_transaction_session_timeout = '60s';"
    "SELECT set_config('synchronous_commit', 'on', false)"
    " WHERE current_setting('synchronous_commit') = 'off'";

int sp_db_fail(sp_error *err, int code, const char *message)
{
    sp_buffer line = {0};
    for (const char *at = message; *at != '\0' && strncmp(at, "LOCATION:", 9) != 0; at++) {
        if (!isspace((unsigned char)*at)) {
            bool spaced = line.size > 0 && isspace((unsigned char)at[-1]);
            sp_buffer_printf(&line, "%s%c", spaced ? " " : "", *at);
        }
    }
    sp_fail(err, code, "%s", line.size > 0 ? line.data : "the connection was lost");
    sp_buffer_free(&line);
    return code;
}

int sp_db_check_conninfo(const char *conninfo, sp_error *err)
{
    PQconninfoOption *options = PQconninfoParse(conninfo, NULL);
    PQconninfoFree(options);
    if (options == NULL) {
        return sp_fail(err, SP_EINPUT,
                       "the database must be given as postgresql://USER@HOST:PORT/NAME, or as "
                       "libpq's KEY=VALUE pairs");
    }
    return 0;
}

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

int sp_db_log_in(const char *conninfo, PGconn **session, sp_error *err)
{
    /* The user's string comes after our defaults, so it can override them. */
    const char *const keys[] = {
        "fallback_application_name", "connect_timeout", "keepalives_idle", "keepalives_interval",
        "tcp_user_timeout",          "dbname",          "client_encoding", NULL};
    const char *const values[] = {"steerpool-server", "3", "10", "5", "30000", conninfo, "UTF8", 0};
    *session = PQconnectdbParams(keys, values, true);
    int status = 0;
    if (PQstatus(*session) != CONNECTION_OK) {
        /* libpq gives no code here. What is not recognised is taken to pass, and is logged. */
        const char *message = PQerrorMessage(*session);
        bool refused = PQconnectionNeedsPassword(*session) ||
                       strstr(message, "does not exist") != NULL ||
                       strstr(message, "authentication failed") != NULL ||
                       strstr(message, "pg_hba.conf") != NULL;
        status = sp_db_fail(err, refused ? SP_EDENIED : SP_EUNAVAILABLE, message);
    } else {
        PQsetNoticeProcessor(*session, ignore_notice, NULL);
        PGresult *result = PQexec(*session, session_settings);
        if (PQresultStatus(result) != PGRES_TUPLES_OK || PQsetnonblocking(*session, true) < 0) {
            status = sp_db_fail(err, SP_EUNAVAILABLE, PQerrorMessage(*session));
        }
        PQclear(result);
    }
    if (status < 0) {
        PQfinish(*session);
        *session = NULL;
    }
    return status;
}
