/* ssh.h: one script, run on one host through the user's own ssh, without blocking. */
#pragma once
#include <poll.h>
#include <sys/types.h>

#include "cli/launch/hosts.h"

/* The start of any ssh command for the host. It is borrowed from the host and from this. */
typedef struct sp_ssh_command {
    const char *argv[48]; /* Closed by NULL. */
    size_t count;
    char port[8];
} sp_ssh_command;

/* `options` is closed by NULL; `remote` is the command to run there, or NULL. */
void sp_ssh_command_make(sp_ssh_command *command, const sp_host *host, const char *const *options,
                         const char *remote);

typedef struct sp_session {
    pid_t pid; /* 0 once ssh has ended. */
    int to_fd; /* This and the next are -1 once closed. */
    int from_fd;
    double heard_s; /* When the host last showed life. */

    sp_buffer script;
    const sp_buffer *sending; /* The script, or what the host asked for; NULL between them. */
    size_t sent;
    sp_buffer partial_line;

    bool has_answered; /* The script runs, or has run. */
    bool wants_file;
    char state[16]; /* The outcome's first word, or empty. */
    char text[512]; /* The rest of the outcome; until then, the last thing that ssh said. */
} sp_session;

/* Takes over the script, whose answers are as host.sh describes. The session must not move. */
int sp_session_start(sp_session *session, const sp_host *host, sp_buffer *script, sp_error *err);

/* Fills in the two entries to wait on. */
void sp_session_watch(const sp_session *session, struct pollfd fds[2]);

/* Reads and writes what it can, and notes the end of ssh. */
void sp_session_advance(sp_session *session);

/* Meets `wants_file`. The bytes are borrowed until the session is closed. */
void sp_session_send_file(sp_session *session, const sp_buffer *bytes);

/* Ends ssh if it still runs. The outcome stays. */
void sp_session_close(sp_session *session);
