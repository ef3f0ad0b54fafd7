/* data_folder.h: a --data folder, as far as a command reads it. */
#pragma once
#include <fcntl.h>
#include <sys/types.h>

#include "common/join.h"
#include "os/environment.h"

#define SP_SERVER_LOCK "server.lock" /* Its server holds it, and writes its pid there. */
#define SP_TURN_LOCK "turn.lock"     /* See local_server.h. */
#define SP_OPEN_LOCK (O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC)

/* `given` if it is not NULL, or else $XDG_DATA_HOME/steerpool. */
int sp_data_folder_choose(const char *given, sp_path *folder, sp_error *err);

/* Makes it, and its parents, for this user alone. */
int sp_data_folder_make(const char *folder, sp_error *err);

/* True once it has been made as a data folder, or a server has run there. */
bool sp_data_folder_is_used(const char *folder);

/* How to reach a running server from its own machine. */
typedef struct sp_contact {
    pid_t pid;
    sp_join http;    /* With the admin's token, where tokens are on. */
    sp_join workers; /* With the workers' token. */
    sp_path secrets; /* The folder of its tokens, or empty without them. */
} sp_contact;

/* Reads a server's ready file, and the secrets that it names. Fails with SP_ENOTFOUND unless the
 * file is there and was written by process `pid`. */
int sp_contact_read(const char *ready_file, pid_t pid, sp_contact *contact, sp_error *err);
