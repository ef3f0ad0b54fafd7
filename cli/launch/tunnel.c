/* tunnel.c: starts and stops the keepers of tunnels. */
#include "cli/launch/tunnel.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "cli/fingerprint.h"
#include "cli/launch/keeper.h"
#include "cli/process.h"
#include "common/text.h"
#include "os/file.h"

/* A keeper holds a lock on this file, which has its pid and then what it is for. */
#define LOCK "tunnel"
#define LOG "tunnel.log"

enum {
    FIRST_PORT = 20000,
    PORTS = 10000,
    MAX_LOG_BYTES = 1 << 20
};

int sp_tunnel_check(const sp_coordinator *coordinator, sp_error *err)
{
    const sp_join *join = &coordinator->near;
    if (join->token[0] == '\0' || join->fingerprint[0] == '\0') {
        return sp_fail(err, SP_EINPUT,
                       "a tunnel would open this coordinator to every user of the hosts, so it "
                       "must ask for the token, over TLS: start it with --secure, and without "
                       "--no-tls");
    }
    int status = SP_EUNAVAILABLE;
    for (int i = 0; i < join->address_count && status < 0; i++) {
        status = sp_fingerprint_probe(&join->addresses[i], join->fingerprint, err);
    }
    return status;
}

int sp_tunnel_default_port(const sp_coordinator *coordinator)
{
    return FIRST_PORT + (int)(strtoull(coordinator->key, NULL, 16) % PORTS);
}

/* Takes the lock, ending a keeper that holds it unless that serves `purpose`, which may be NULL.
 * False if a keeper stays. */
static bool claim(int lock_fd, const char *purpose)
{
    if (flock(lock_fd, LOCK_EX | LOCK_NB) == 0) {
        return true;
    }
    char holder[4096] = "";
    char *its_purpose = holder;
    long pid =
        pread(lock_fd, holder, sizeof holder - 1, 0) > 0 ? strtol(holder, &its_purpose, 10) : 0;
    if (pid <= 1 || (purpose != NULL && strcmp(its_purpose, purpose) == 0)) {
        return false;
    }
    kill((pid_t)pid, SIGKILL); /* Its ssh and its relays die with it. */
    return flock(lock_fd, LOCK_EX) == 0;
}

/* It keeps the lock, and none of our other descriptors: a pipe would never see its end. */
static _Noreturn void become_keeper(int lock_fd, const char *log_path, const sp_host *host,
                                    const sp_join *coordinator, int remote_port)
{
    const int kept_fd = STDERR_FILENO + 1;
    setsid();
    sp_process_reset(0);
    int log_fd = open(log_path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, 0600);
    if (dup2(open("/dev/null", O_RDONLY), STDIN_FILENO) < 0 || dup2(log_fd, STDOUT_FILENO) < 0 ||
        dup2(log_fd, STDERR_FILENO) < 0 || dup2(lock_fd, kept_fd) < 0 ||
        fcntl(kept_fd, F_SETFD, FD_CLOEXEC) < 0) {
        _exit(EXIT_FAILURE);
    }
    closefrom(kept_fd + 1);
    sp_keeper_run(host, coordinator, remote_port);
}

static void state_purpose(const sp_join *coordinator, int remote_port, sp_buffer *purpose)
{
    sp_join without_token = *coordinator;
    without_token.token[0] = '\0';
    sp_buffer_printf(purpose, " port %d to ", remote_port);
    sp_join_format(&without_token, purpose);
}

int sp_tunnel_open(const sp_ledger *ledger, const sp_host *host, const sp_coordinator *coordinator,
                   int remote_port, sp_error *err)
{
    sp_path path = sp_ledger_file(ledger, host, LOCK);
    int lock_fd = open(path.text, SP_OPEN_LOCK, 0600);
    if (lock_fd < 0) {
        return sp_fail(err, SP_ESYSTEM, "cannot open %s: %s", path.text, strerror(errno));
    }
    sp_buffer purpose = {0};
    state_purpose(&coordinator->near, remote_port, &purpose);
    int status = 0;
    if (claim(lock_fd, purpose.data)) {
        pid_t keeper = ftruncate(lock_fd, 0) == 0 ? fork() : -1;
        if (keeper == 0) {
            become_keeper(lock_fd, sp_ledger_file(ledger, host, LOG).text, host, &coordinator->near,
                          remote_port);
        }
        if (keeper < 0 || dprintf(lock_fd, "%d%s", keeper, purpose.data) < 0) {
            status = sp_fail(err, SP_ESYSTEM, "cannot start a tunnel: %s", strerror(errno));
        }
        if (keeper > 0 && status < 0) {
            kill(keeper, SIGKILL);
        }
    }
    sp_buffer_free(&purpose);
    close(lock_fd);
    return status;
}

void sp_tunnel_close(const sp_ledger *ledger, const sp_host *host)
{
    int lock_fd = open(sp_ledger_file(ledger, host, LOCK).text, O_RDWR | O_CLOEXEC);
    if (lock_fd >= 0) {
        claim(lock_fd, NULL);
        close(lock_fd);
    }
}

void sp_tunnel_add_complaint(const sp_ledger *ledger, const sp_host *host, sp_buffer *out)
{
    sp_buffer log = {0};
    sp_error ignored;
    sp_file_read(sp_ledger_file(ledger, host, LOG).text, MAX_LOG_BYTES, &log, &ignored);
    const char *last = "";
    for (char *rest = log.data; rest != NULL;) {
        const char *line = strsep(&rest, "\r\n");
        last = *line != '\0' ? line : last;
    }
    char plain[256];
    sp_text_copy(plain, sizeof plain, last);
    sp_buffer_printf(out, "%s%s", plain[0] != '\0' ? "; the tunnel says: " : "", plain);
    sp_buffer_free(&log);
}
