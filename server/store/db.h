/* db.h: one PostgreSQL connection on a libuv loop, used in batches.
 *
 * Statements gather in a batch, which is sent as one pipelined transaction. All that is queued
 * within one callback of the loop is in the same batch, and batches commit in order. Any failure,
 * even a commit whose fate is unknown, drops the connection and every batch; the owner must then
 * forget what it knew and read it again. The connection is made again by itself. */
#pragma once
#include <stdbool.h>
#include <uv.h>

#include "common/json.h"

typedef struct sp_db sp_db;

typedef struct sp_db_events {
    void (*connected)(void *owner);
    /* Also when an attempt to connect fails: then with SP_EDENIED if PostgreSQL answered, and
     * refused the login or the database's name. */
    void (*lost)(void *owner, const sp_error *why);
} sp_db_events;

/* `failure` is NULL once the batch has committed. */
typedef void sp_db_callback(void *context, const sp_error *failure);

/* Refuses a connection string that libpq cannot parse, without quoting it. */
int sp_db_check_conninfo(const char *conninfo, sp_error *err);

/* A batch that takes longer than deadline_s counts as failed. The events may be NULL, for a
 * connection that only reads. */
sp_db *sp_db_open(uv_loop_t *loop, const char *conninfo, double deadline_s,
                  const sp_db_events *events, void *owner);

/* Fails the callbacks that are waiting, without a `lost`. Frees db once the loop has run. */
void sp_db_close(sp_db *db);

/* Calls back when all that has been queued so far has committed or failed. */
void sp_db_then(sp_db *db, sp_db_callback *callback, void *context);

/* A batch waits some milliseconds for company. This sends it as soon as can be. */
void sp_db_hurry(sp_db *db);

/* A mark for all that has been queued so far, and whether that has committed. A mark means nothing
 * once the connection has been lost. */
int64_t sp_db_mark(const sp_db *db);
bool sp_db_has_committed(const sp_db *db, int64_t mark);

size_t sp_db_backlog_bytes(const sp_db *db);
double sp_db_waited_s(const sp_db *db); /* For the batch that has been sent; 0 if none has. */
int64_t sp_db_commits(const sp_db *db);

/* The rest is for the files of this folder, which hold all the SQL.
 *
 * `sql` must be a string literal: it is prepared once, under its address. `types` has a letter for
 * each value that follows: i int64_t, f double, s text or NULL, j const json_t * or NULL, and
 * b const sp_buffer * as bytea. The values are copied. */
void sp_db_write(sp_db *db, const char *sql, const char *types, ...);

/* Also sets answer[key] to the rows, as a list of objects. It keeps its own reference. */
void sp_db_read(sp_db *db, json_t *answer, const char *key, const char *sql, const char *types,
                ...);

/* Makes the batch, which must hold nothing else, these statements. It has no deadline. */
void sp_db_script(sp_db *db, const char *statements);

/* Until the connection is lost, every batch first asserts that this is the epoch. */
void sp_db_fence(sp_db *db, int64_t epoch);
