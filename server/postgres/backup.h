/* backup.h: a whole database into one file and back, by pg_dump and pg_restore. */
#pragma once
#include "common/error.h"

/* Takes one consistent snapshot, also while a server is writing. The file is replaced only by a
 * backup that is whole and on disk. */
int sp_backup_write(const char *conninfo, const char *file, sp_error *err);

/* Fills a database that has no tables, in one transaction. */
int sp_backup_restore(const char *conninfo, const char *file, sp_error *err);

/* Fails unless the file can be read and starts as a backup does. */
int sp_backup_check(const char *file, sp_error *err);
