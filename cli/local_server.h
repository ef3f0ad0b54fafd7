/* local_server.h: the server of a data folder: the one that runs there, or else one of our own.
 *
 * Commands take turns at finding or starting it, under a lock on DIR/turn.lock. A command that
 * starts one only for a moment keeps its turn until that has stopped, so nobody else comes to
 * depend on it, and a `train` that starts meanwhile merely waits. */
#pragma once
#include "cli/daemon.h"
#include "cli/data_folder.h"

typedef enum sp_need {
    SP_NEED_RUNNING, /* Start none. */
    SP_NEED_MOMENT,  /* For a few requests, on ports that nobody else is told of. */
    SP_NEED_LASTING, /* For workers and other commands too. */
} sp_need;

/* An address that a server of ours is to listen on. */
typedef struct sp_listener {
    sp_address address;
    bool is_fixed; /* The user chose this port, so no other will do. */
} sp_listener;

/* The caller zeroes it, and fills in the first part. */
typedef struct sp_local_server {
    sp_path folder;
    sp_need need;
    sp_listener listen; /* These two matter only for SP_NEED_LASTING. */
    sp_listener http;
    const char *const *extra_arguments; /* Borrowed; NULL, or closed by a NULL. */

    sp_contact contact;
    sp_daemon child; /* It runs only if the server is ours. */
    bool has_turn;
    int turn_fd;
} sp_local_server;

/* Finds or starts the server, and fills in its contact. May be called again when it has gone.
 * With SP_NEED_RUNNING, SP_ENOTFOUND says there is none. */
int sp_local_server_open(sp_local_server *server, sp_error *err);

/* False once the server that was opened has ended. */
bool sp_local_server_is_up(sp_local_server *server);

/* Stops the server if it is ours; by force at the deadline, which is on sp_clock_s(). */
void sp_local_server_close(sp_local_server *server, double deadline_s);
