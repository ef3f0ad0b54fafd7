/* schema.c: the SQL that takes the lead and brings the schema up to date. */
#include "server/store/store.h"

#include <inttypes.h>

#include "common/embedded.h"

extern const sp_embedded sp_migration_files[];

/* The two halves of the advisory lock's key: "stee" and "rpoo" in ASCII. */
#define LOCK_CLASS "1937007973"
#define LOCK_OBJECT "1919971183"

void sp_store_try_lock(sp_db *db, json_t *answer)
{
    sp_db_read(db, answer, "lock",
               "SELECT pg_try_advisory_lock(" LOCK_CLASS ", " LOCK_OBJECT ") AS taken", "");
    sp_db_read(db, answer, "holder",
               "SELECT pid, CASE WHEN wait_event_type = 'Client' THEN state_change::text END"
               "  AS waiting_since"
               " FROM pg_locks JOIN pg_stat_activity USING (pid)"
               " WHERE locktype = 'advisory' AND granted AND classid = " LOCK_CLASS
               "  AND objid = " LOCK_OBJECT " AND datname = current_database()",
               "");
    sp_db_read(db, answer, "schema",
               "SELECT EXISTS (SELECT FROM pg_tables"
               " WHERE schemaname = 'steerpool' AND tablename = 'migrations') AS present",
               "");
}

void sp_store_end_session(sp_db *db, int64_t pid)
{
    sp_db_write(db, "SELECT FROM pg_terminate_backend($1)", "i", pid);
}

void sp_store_read_version(sp_db *db, json_t *answer)
{
    sp_db_read(db, answer, "version", "SELECT max(version) AS version FROM migrations", "");
}

int sp_store_migrate(sp_db *db, int64_t version, sp_error *err)
{
    sp_buffer script = {0};
    if (version == 0) {
        sp_buffer_puts(&script, "DO $$ BEGIN IF to_regnamespace('steerpool') IS NULL THEN"
                                " CREATE SCHEMA steerpool; END IF; END $$;"
                                "CREATE TABLE migrations (version integer PRIMARY KEY,"
                                " applied_at timestamptz NOT NULL DEFAULT now());");
    }
    int64_t known = 0;
    for (const sp_embedded *file = sp_migration_files; file->name != NULL; file++) {
        if (++known > version) {
            sp_buffer_printf(&script, "%s\nINSERT INTO migrations VALUES (%" PRId64 ");",
                             file->data, known);
        }
    }
    if (script.size > 0) {
        sp_db_script(db, script.data);
    }
    sp_buffer_free(&script);
    if (version > known) {
        return sp_fail(err, SP_ESCHEMA,
                       "the database has schema %" PRId64 ", but this server knows only up to "
                       "%" PRId64 "; upgrade steerpool on this machine. Nothing was changed",
                       version, known);
    }
    return 0;
}

void sp_store_begin_epoch(sp_db *db, json_t *answer)
{
    sp_db_read(db, answer, "epoch", "UPDATE leadership SET epoch = epoch + 1 RETURNING epoch", "");
    sp_db_read(db, answer, "jobs",
               "SELECT id, name, spec, model_version, state, reason, notes, disputes"
               " FROM jobs ORDER BY position",
               "");
    sp_db_read(db, answer, "set_aside",
               "SELECT id, name, host, reason FROM workers_set_aside ORDER BY set_aside_at", "");
}
