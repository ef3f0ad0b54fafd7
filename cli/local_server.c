/* local_server.c: finds, starts and stops the server of a data folder. */
#include "cli/local_server.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "cli/interrupt.h"
#include "common/memory.h"
#include "os/clock.h"

#define POLL_S 0.003
#define PATIENCE_S 120.0 /* For another's server to start or stop, which may mean a recovery. */

enum {
    MAX_KILLED_STARTS = 20
};

static int take_turn(sp_local_server *server, sp_error *err)
{
    if (server->has_turn) {
        return 0;
    }
    sp_path path = sp_path_in(server->folder.text, SP_TURN_LOCK);
    int fd = open(path.text, SP_OPEN_LOCK, 0600);
    if (fd < 0) {
        return sp_fail(err, SP_ESYSTEM, "cannot open %s: %s", path.text, strerror(errno));
    }
    double deadline_s = sp_clock_s() + PATIENCE_S;
    int status = 0;
    while (status == 0 && flock(fd, LOCK_EX | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK) {
            status = sp_fail(err, SP_ESYSTEM, "cannot lock %s: %s", path.text, strerror(errno));
        } else if (sp_clock_s() > deadline_s) {
            status = sp_fail(err, SP_EUNAVAILABLE,
                             "another steerpool command has held %s for %g s; is it suspended?",
                             path.text, PATIENCE_S);
        } else {
            status = sp_nap(POLL_S, err);
        }
    }
    if (status < 0) {
        close(fd);
    }
    server->turn_fd = fd;
    server->has_turn = status == 0;
    return status;
}

static void end_turn(sp_local_server *server)
{
    if (server->has_turn) {
        close(server->turn_fd);
        server->has_turn = false;
    }
}

/* The server that holds the folder: 0 for none, and -1 if it has not yet said who it is. The lock
 * tells, as a pid in a ready file may have passed to another process. Ask only in turn, for the
 * test takes the lock for an instant. */
static pid_t holder_of(const char *folder)
{
    int fd = open(sp_path_in(folder, SP_SERVER_LOCK).text, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return 0;
    }
    char digits[16] = "";
    pid_t holder = 0;
    if (flock(fd, LOCK_SH | LOCK_NB) != 0) {
        holder = read(fd, digits, sizeof digits - 1) > 0 ? (pid_t)strtol(digits, NULL, 10) : -1;
    }
    close(fd);
    return holder;
}

static sp_path ready_file_of_ours(const sp_local_server *server)
{
    return sp_path_in(server->folder.text,
                      server->need == SP_NEED_MOMENT ? "moment.json" : "server.json");
}

static int spawn(sp_local_server *server, sp_error *err)
{
    bool lasts = server->need == SP_NEED_LASTING;
    sp_address_text listen = sp_address_format(&server->listen.address);
    sp_address_text http = sp_address_format(&server->http.address);
    sp_path ready_file = ready_file_of_ours(server);
    const char *argv[32] = {"steerpool-server", "--hide-join",
                            "--data",           server->folder.text,
                            "--ready-file",     ready_file.text,
                            "--listen",         lasts ? listen.text : "127.0.0.1:0",
                            "--http",           lasts ? http.text : "127.0.0.1:0"};
    size_t count = 0;
    while (argv[count] != NULL) {
        count++;
    }
    for (const char *const *extra = server->extra_arguments; extra != NULL && *extra != NULL;) {
        argv[count++] = *extra++;
    }
    unlink(ready_file.text); /* In a container, the last server may have had the next one's pid. */
    memcpy(server->child.log_path, sp_path_in(server->folder.text, "server.log").text, PATH_MAX);
    return sp_daemon_start(&server->child, argv, NULL, err);
}

/* Has no time limit, as the recovery of a database takes what it takes. */
static int start(sp_local_server *server, sp_error *err)
{
    sp_path ready_file = ready_file_of_ours(server);
    int status = spawn(server, err);
    while (status == 0) {
        status = sp_contact_read(ready_file.text, server->child.pid, &server->contact, err);
        if (status != SP_ENOTFOUND) {
            break;
        }
        status = sp_daemon_is_running(&server->child)
                     ? sp_nap(POLL_S, err)
                     : sp_daemon_explain_end(&server->child, "the server", err);
    }
    return status;
}

static bool free_port(sp_listener *listener)
{
    bool can_change = !listener->is_fixed && listener->address.port != 0;
    if (can_change) {
        listener->address.port = 0;
    }
    return can_change;
}

/* Whether a start that failed might go better a second time. */
static bool prepare_retry(sp_local_server *server, const sp_error *failure, int *killed_starts)
{
    if (server->child.pid != 0 || !server->child.has_ended || sp_interrupted() != 0) {
        return false;
    }
    if (sp_daemon_was_ended_from_outside(&server->child)) {
        return ++*killed_starts < MAX_KILLED_STARTS;
    }
    if (holder_of(server->folder.text) != 0) {
        return true; /* One that was started by hand came first. */
    }
    if (strstr(failure->message, sp_address_format(&server->listen.address).text) != NULL) {
        return free_port(&server->listen);
    }
    return strstr(failure->message, sp_address_format(&server->http.address).text) != NULL &&
           free_port(&server->http);
}

static int find_or_start(sp_local_server *server, sp_error *err)
{
    const char *folder = server->folder.text;
    double deadline_s = sp_clock_s() + PATIENCE_S;
    for (int killed_starts = 0;;) {
        pid_t holder = holder_of(folder);
        if (holder == 0 && server->need == SP_NEED_RUNNING) {
            return sp_fail(err, SP_ENOTFOUND, "no server is running in %s", folder);
        }
        int status = holder == 0 ? start(server, err)
                                 : sp_contact_read(sp_path_in(folder, "server.json").text, holder,
                                                   &server->contact, err);
        bool again = holder == 0 ? status < 0 && prepare_retry(server, err, &killed_starts)
                                 : status == SP_ENOTFOUND;
        if (!again) {
            return status;
        }
        if (sp_clock_s() > deadline_s) {
            return sp_fail(err, SP_EUNAVAILABLE,
                           "process %d holds %s, but has not become a ready server in %g s", holder,
                           folder, PATIENCE_S);
        }
        if (sp_nap(POLL_S, err) < 0) {
            return err->code;
        }
    }
}

int sp_local_server_open(sp_local_server *server, sp_error *err)
{
    sp_daemon_finish(&server->child, sp_clock_s() + PATIENCE_S); /* The last one may be stopping. */
    int status = take_turn(server, err);
    if (status == 0) {
        status = find_or_start(server, err);
    }
    if (server->need != SP_NEED_MOMENT || server->child.pid == 0) {
        end_turn(server);
    }
    return status;
}

bool sp_local_server_is_up(sp_local_server *server)
{
    if (server->child.pid != 0) {
        return sp_daemon_is_running(&server->child);
    }
    sp_error ignored;
    sp_contact contact;
    if (take_turn(server, &ignored) < 0) {
        return false;
    }
    const char *folder = server->folder.text;
    bool is_up = holder_of(folder) == server->contact.pid &&
                 sp_contact_read(sp_path_in(folder, "server.json").text, server->contact.pid,
                                 &contact, &ignored) == 0;
    end_turn(server);
    return is_up;
}

void sp_local_server_close(sp_local_server *server, double deadline_s)
{
    sp_daemon_signal(&server->child, SIGTERM);
    sp_daemon_finish(&server->child, deadline_s);
    end_turn(server);
}
