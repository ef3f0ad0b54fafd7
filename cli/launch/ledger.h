/* ledger.h: what this user has launched for one coordinator, so that `down` can undo it.
 *
 * It is the folder $XDG_STATE_HOME/steerpool/launch/KEY, which also holds the worker's bundle and
 * the files of tunnels and Slurm jobs. Each host has a file of its own, so commands need no lock.
 */
#pragma once
#include "cli/data_folder.h"
#include "cli/launch/hosts.h"

typedef struct sp_ledger {
    sp_path folder; /* It need not exist. */
} sp_ledger;

int sp_ledger_find(const char *key, sp_ledger *ledger, sp_error *err);
int sp_ledger_make(const sp_ledger *ledger, sp_error *err);

/* The path of a host's file of one kind, such as "host" or "tunnel". */
sp_path sp_ledger_file(const sp_ledger *ledger, const sp_host *host, const char *kind);

bool sp_ledger_has(const sp_ledger *ledger, const sp_host *host);
int sp_ledger_record(const sp_ledger *ledger, const sp_host *host, sp_error *err);
void sp_ledger_forget(const sp_ledger *ledger, const sp_host *host);

/* Adds every host on record. */
int sp_ledger_list(const sp_ledger *ledger, sp_hosts *hosts, sp_error *err);

/* Gives each host the settings that it was launched with, where it has none. */
void sp_ledger_recall(const sp_ledger *ledger, sp_hosts *hosts);

/* Removes the folder if no host is on record. */
void sp_ledger_close_if_empty(const sp_ledger *ledger);

/* Removes a folder of ours with all that it holds. */
void sp_tree_remove(const char *folder);
