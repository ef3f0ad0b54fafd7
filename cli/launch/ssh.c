/* ssh.c: talks to a script on another machine. */
#include "cli/launch/ssh.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/process.h"
#include "common/text.h"
#include "os/clock.h"

#define MARK "steerpool: "

/* Reads a line with the script's length, and then no byte beyond the script. It means the same to
 * a login shell of the sh, csh or fish kind. */
#define BOOTSTRAP "exec sh -c 'read -r size && eval \"$(dd bs=1 count=$size 2>/dev/null)\"'"

enum {
    MAX_LINE_BYTES = 4096
};

static void add_word(sp_ssh_command *command, const char *word)
{
    command->argv[command->count++] = word;
}

static void add_pair(sp_ssh_command *command, const char *flag, const char *value)
{
    add_word(command, flag);
    add_word(command, value);
}

/* All else is left to the user's settings. Many hosts cannot ask for passwords at once. */
void sp_ssh_command_make(sp_ssh_command *command, const sp_host *host, const char *const *options,
                         const char *remote)
{
    *command = (sp_ssh_command){0};
    add_pair(command, "ssh", "-Tax");
    add_pair(command, "-o", "BatchMode=yes");
    add_pair(command, "-o", "RemoteCommand=none");
    if (host->ssh_config != NULL) {
        add_pair(command, "-F", host->ssh_config);
    }
    if (host->user[0] != '\0') {
        add_pair(command, "-l", host->user);
    }
    if (host->address.port != 0) {
        snprintf(command->port, sizeof command->port, "%d", host->address.port);
        add_pair(command, "-p", command->port);
    }
    while (*options != NULL) {
        add_word(command, *options++);
    }
    add_pair(command, "--", host->address.host);
    add_word(command, remote);
}

static void close_once(int *fd)
{
    if (*fd >= 0) {
        close(*fd);
        *fd = -1;
    }
}

int sp_session_start(sp_session *session, const sp_host *host, sp_buffer *script, sp_error *err)
{
    *session = (sp_session){.heard_s = sp_clock_s(), .sending = &session->script};
    sp_buffer_printf(&session->script, "%zu\n%s", script->size, script->data);
    sp_buffer_free(script);
    sp_ssh_command command;
    sp_ssh_command_make(&command, host,
                        (const char *const[]){"-o", "ClearAllForwardings=yes", NULL}, BOOTSTRAP);
    int to[2] = {-1, -1};
    int from[2] = {-1, -1};
    bool has_pipes = pipe2(to, O_CLOEXEC) == 0 && pipe2(from, O_CLOEXEC) == 0 &&
                     fcntl(to[1], F_SETFL, O_NONBLOCK) == 0 &&
                     fcntl(from[0], F_SETFL, O_NONBLOCK) == 0;
    int status = has_pipes ? sp_process_start(command.argv, (int[]){to[0], from[1], from[1]},
                                              &session->pid, err)
                           : sp_fail(err, SP_ESYSTEM, "cannot start ssh: %s", strerror(errno));
    close_once(&to[0]);
    close_once(&from[1]);
    session->to_fd = to[1];
    session->from_fd = from[0];
    if (status < 0) {
        session->pid = 0;
        sp_session_close(session);
    }
    return status;
}

void sp_session_watch(const sp_session *session, struct pollfd fds[2])
{
    fds[0] = (struct pollfd){.fd = session->from_fd, .events = POLLIN};
    fds[1] =
        (struct pollfd){.fd = session->sending != NULL ? session->to_fd : -1, .events = POLLOUT};
}

/* Other lines are ssh's own, or a greeting from the login shell. */
static void hear(sp_session *session, const char *line)
{
    const char *answer = strstr(line, MARK);
    if (session->state[0] != '\0' || *line == '\0') {
        return;
    }
    if (answer == NULL) {
        sp_text_copy(session->text, sizeof session->text, line);
        return;
    }
    answer += strlen(MARK);
    session->has_answered = true;
    session->heard_s = sp_clock_s();
    session->text[0] = '\0';
    const char *space = strchr(answer, ' ');
    if (strcmp(answer, "send") == 0) {
        session->wants_file = true;
    } else if (space != NULL && space - answer < (ptrdiff_t)sizeof session->state) {
        sp_text_copy(session->state, (size_t)(space - answer) + 1, answer);
        sp_text_copy(session->text, sizeof session->text, space + 1);
    }
}

static void receive(sp_session *session)
{
    char bytes[1 << 16]; /* All that a pipe holds. */
    ssize_t size = session->from_fd >= 0 ? read(session->from_fd, bytes, sizeof bytes) : -1;
    if (size == 0) {
        close_once(&session->from_fd);
    }
    sp_buffer *line = &session->partial_line;
    for (ssize_t i = 0; i < size; i++) {
        if (bytes[i] == '\n' || bytes[i] == '\r') {
            hear(session, sp_buffer_text(line));
            sp_buffer_truncate(line, 0);
        } else if (line->size < MAX_LINE_BYTES) {
            sp_buffer_add(line, &bytes[i], 1);
        }
    }
}

static void transmit(sp_session *session)
{
    const sp_buffer *bytes = session->sending;
    if (bytes == NULL) {
        return;
    }
    ssize_t size = write(session->to_fd, bytes->data + session->sent, bytes->size - session->sent);
    if (size > 0) {
        session->sent += (size_t)size;
        session->heard_s = sp_clock_s();
    }
    if (session->sent == bytes->size || (size < 0 && errno != EAGAIN)) {
        session->sending = NULL;
        if (bytes != &session->script) {
            close_once(&session->to_fd);
        }
    }
}

/* A shared connection's master keeps our pipe open, so only the process tells of the end. */
void sp_session_advance(sp_session *session)
{
    if (session->pid != 0 && waitpid(session->pid, NULL, WNOHANG) != 0) {
        session->pid = 0;
    }
    receive(session);
    transmit(session);
}

void sp_session_send_file(sp_session *session, const sp_buffer *bytes)
{
    session->wants_file = false;
    session->sending = bytes;
    session->sent = 0;
}

void sp_session_close(sp_session *session)
{
    close_once(&session->to_fd);
    close_once(&session->from_fd);
    if (session->pid != 0) {
        kill(session->pid, SIGKILL);
        waitpid(session->pid, NULL, 0);
        session->pid = 0;
    }
    sp_buffer_free(&session->script);
    sp_buffer_free(&session->partial_line);
}
