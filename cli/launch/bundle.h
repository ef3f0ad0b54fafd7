/* bundle.h: a worker that needs nothing of a machine but its kernel.
 *
 * It is a folder with this installation's worker, every library that it loads, and the loader that
 * loads them. It runs as:  FOLDER/steerpool-worker --library-path FOLDER FOLDER/worker OPTION... */
#pragma once
#include "cli/launch/ledger.h"

#define SP_BUNDLE_LOADER "steerpool-worker" /* A process goes by its loader's name. */
#define SP_BUNDLE_WORKER "worker"

typedef struct sp_bundle {
    char name[32]; /* It changes whenever the worker does. */
    sp_path folder;
} sp_bundle;

/* Makes it in the ledger's folder, unless it is there already. */
int sp_bundle_make(const sp_ledger *ledger, sp_bundle *bundle, sp_error *err);

/* Appends its files as a gzipped tar archive. */
int sp_bundle_pack(const sp_bundle *bundle, sp_buffer *archive, sp_error *err);
