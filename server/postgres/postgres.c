/* postgres.c: starts a private PostgreSQL, keeps it running, and stops it. */
#include "server/postgres/postgres.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/memory.h"
#include "os/clock.h"
#include "server/postgres/cluster.h"
#include "server/postgres/launch.h"
#include "server/postgres/programs.h"

static const double GRACE_S = 1; /* For a dead server's PostgreSQL to finish its own stop. */
static const double RETRY_S = 1;
static const double CHECKPOINT_S = 0.6; /* What a stop may spend on making the next start quick. */

enum {
    POLL_MS = 4,
    LOW_SPACE_MB = 64,
};

struct sp_postgres {
    const sp_log *log;
    sp_cluster cluster;
    sp_installation installation;
    char conninfo[128];

    bool has_launched;
    pid_t child;     /* The program that we launched last, or 0 once it is reaped. */
    int wait_status; /* How it ended. */
    off_t log_start; /* Where its part of the log begins. */

    bool is_ready;
    double retry_at_s;
    sp_error last_failure; /* Logged once, however often it repeats. */
};

static int launch(sp_postgres *postgres, const sp_launch *what, sp_error *err)
{
    postgres->log_start = lseek(postgres->cluster.log_fd, 0, SEEK_END);
    pid_t child = sp_launch_start(&postgres->cluster, what);
    if (child < 0) {
        return sp_fail(err, SP_ESYSTEM, "cannot start a process: %s", strerror(errno));
    }
    postgres->child = child;
    postgres->has_launched = true;
    return 0;
}

static bool has_ended(sp_postgres *postgres)
{
    if (postgres->child != 0 && waitpid(postgres->child, &postgres->wait_status, WNOHANG) != 0) {
        postgres->child = 0;
    }
    return postgres->child == 0;
}

static bool has_become_ready(const sp_postgres *postgres)
{
    sp_postmaster postmaster = sp_cluster_postmaster(postgres->cluster.home_fd);
    return postmaster.is_ready && postmaster.pid == postgres->child;
}

/* Appends the child's last complaint, if it made one, with the home under its real name. */
static void quote_log(const sp_postgres *postgres, sp_buffer *out)
{
    static const char *const marks[] = {"FATAL: ", "PANIC: ", "error: "};
    char tail[4096] = "";
    int fd = postgres->cluster.log_fd;
    off_t start = lseek(fd, 0, SEEK_END) - (off_t)sizeof tail + 1;
    if (pread(fd, tail, sizeof tail - 1, SP_MAX(start, postgres->log_start)) <= 0) {
        return;
    }
    const char *complaint = "";
    for (char *rest = tail; rest != NULL;) {
        const char *line = strsep(&rest, "\n");
        for (size_t i = 0; i < SP_COUNT(marks); i++) {
            const char *mark = strstr(line, marks[i]);
            complaint = mark != NULL ? mark + strlen(marks[i]) : complaint;
        }
    }
    complaint += strspn(complaint, " ");
    for (const char *home; (home = strstr(complaint, SP_LAUNCH_HOME)) != NULL;) {
        sp_buffer_printf(out, "%.*s%s/postgres", (int)(home - complaint), complaint,
                         postgres->cluster.folder);
        complaint = home + strlen(SP_LAUNCH_HOME);
    }
    sp_buffer_puts(out, complaint);
}

static int explain_end(const sp_postgres *postgres, const char *what, sp_error *err)
{
    sp_buffer why = {0};
    if (WIFSIGNALED(postgres->wait_status)) {
        sp_buffer_printf(&why, "it was ended by signal %d", WTERMSIG(postgres->wait_status));
    } else if (WEXITSTATUS(postgres->wait_status) != 0) {
        quote_log(postgres, &why);
    }
    if (why.size == 0) {
        sp_buffer_printf(&why, "it exited with status %d", WEXITSTATUS(postgres->wait_status));
    }
    struct statvfs disk; /* On a full disk it cannot log what is wrong. */
    if (fstatvfs(postgres->cluster.home_fd, &disk) == 0 &&
        disk.f_bavail * disk.f_frsize >> 20 < LOW_SPACE_MB) {
        sp_buffer_printf(&why, "; its disk has less than %d MB free", LOW_SPACE_MB);
    }
    sp_fail(err, SP_ESYSTEM, "PostgreSQL %s: %s; see %s/postgres.log", what, why.data,
            postgres->cluster.folder);
    sp_buffer_free(&why);
    return SP_ESYSTEM;
}

static bool is_pending(int number)
{
    sigset_t pending;
    struct sigaction action;
    return sigpending(&pending) == 0 && sigismember(&pending, number) == 1 &&
           sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_IGN;
}

/* A step of each wait in the start, which has no time limit: recovery takes what it takes. */
static int nap(sp_error *err)
{
    if (is_pending(SIGINT) || is_pending(SIGTERM)) {
        return sp_fail(err, SP_EUNAVAILABLE, "interrupted while PostgreSQL was starting");
    }
    poll(NULL, 0, POLL_MS);
    return 0;
}

static int run_to_end(sp_postgres *postgres, char *const *argv, sp_error *err)
{
    sp_launch what = {.argv = argv, .orphan_signal = SIGKILL, .grace_s = GRACE_S};
    int status = launch(postgres, &what, err);
    while (status == 0 && !has_ended(postgres)) {
        status = nap(err);
    }
    if (status == 0 && postgres->wait_status != 0) {
        status = explain_end(postgres, "could not be set up", err);
    }
    return status;
}

static int make_cluster(sp_postgres *postgres, sp_error *err)
{
    sp_log_event(postgres->log, SP_INFO, "postgres_creating", "making a PostgreSQL %d in %s",
                 postgres->installation.major, postgres->cluster.folder);
    char path[PATH_MAX + 16];
    snprintf(path, sizeof path, "%s/initdb", postgres->installation.folder);
    char *argv[] = {
        path,
        ("--pgdata=" SP_LAUNCH_HOME "/" SP_CLUSTER_DRAFT),
        ("--username=" SP_CLUSTER_ROLE),
        "--auth-local=trust",
        "--auth-host=reject",
        "--encoding=UTF8",
        "--locale=C",
        NULL,
    };
    int status = run_to_end(postgres, argv, err);
    return status != 0 ? status : sp_cluster_accept_draft(&postgres->cluster, err);
}

/* Memory and checkpoints are left to the cluster's own postgresql.conf, for users to tune. */
static int launch_postmaster(sp_postgres *postgres, sp_error *err)
{
    char path[PATH_MAX + 16];
    snprintf(path, sizeof path, "%s/postgres", postgres->installation.folder);
    char *argv[] = {
        path,
        ("-D" SP_LAUNCH_HOME "/" SP_CLUSTER),
        "--cluster_name=steerpool",
        /* Private. */
        "--listen_addresses=",
        ("--port=" SP_CLUSTER_PORT),
        ("--unix_socket_directories=" SP_LAUNCH_HOME),
        "--unix_socket_permissions=0700",
        /* Durable. */
        "--fsync=on",
        "--synchronous_commit=on",
        "--full_page_writes=on",
        /* Many small statements, and no replica. */
        "--jit=off",
        "--max_parallel_workers_per_gather=0",
        "--wal_level=minimal",
        "--max_wal_senders=0",
        /* systemd empties /dev/shm of a user's files when that user logs out. */
        "--dynamic_shared_memory_type=mmap",
        "--log_checkpoints=off",
        NULL,
    };
    sp_launch what = {.argv = argv, .orphan_signal = SIGINT, .grace_s = GRACE_S};
    return launch(postgres, &what, err);
}

static void note_ready(sp_postgres *postgres)
{
    postgres->is_ready = true;
    postgres->last_failure = (sp_error){0};
    sp_log_event(postgres->log, SP_INFO, "postgres_ready", "PostgreSQL %d runs as process %d",
                 postgres->installation.major, postgres->child);
}

static int start_postmaster(sp_postgres *postgres, sp_error *err)
{
    int status = launch_postmaster(postgres, err);
    while (status == 0 && !has_become_ready(postgres)) {
        status = has_ended(postgres) ? explain_end(postgres, "did not start", err) : nap(err);
    }
    if (status == 0) {
        note_ready(postgres);
    }
    return status;
}

static int bring_up(sp_postgres *postgres, sp_error *err)
{
    int major = sp_cluster_major(&postgres->cluster, err);
    if (major < 0 || sp_installation_find("postgres", major, &postgres->installation, err) != 0) {
        return err->code;
    }
    if (major != 0 && major != postgres->installation.major) {
        return sp_fail(err, SP_ESYSTEM,
                       "%s was made by PostgreSQL %d, whose files the installed PostgreSQL %d "
                       "cannot read; install postgresql-%d beside it. `steerpool-database backup` "
                       "and `restore` can then move the jobs to a new folder",
                       postgres->cluster.folder, major, postgres->installation.major, major);
    }
    /* Clearing up is a step of its own here. In a container the last postmaster may have had the
     * very pid of the next, and its lock file would pass for a sign that the next is ready. */
    int status = major == 0 ? make_cluster(postgres, err) : run_to_end(postgres, NULL, err);
    if (status != 0 || start_postmaster(postgres, err) != 0) {
        return err->code;
    }
    /* The empty hostaddr shuts out a PGHOSTADDR in the environment. */
    snprintf(postgres->conninfo, sizeof postgres->conninfo,
             "host=/proc/self/fd/%d hostaddr='' port=" SP_CLUSTER_PORT " user=" SP_CLUSTER_ROLE
             " dbname=postgres",
             postgres->cluster.home_fd);
    return sp_cluster_publish(&postgres->cluster, err);
}

int sp_postgres_start(const char *folder, const sp_log *log, sp_postgres **postgres, sp_error *err)
{
    sigset_t stops;
    sigset_t before;
    sigemptyset(&stops);
    sigaddset(&stops, SIGINT);
    sigaddset(&stops, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &stops, &before);

    sp_postgres *made = sp_alloc(1, sizeof *made);
    made->log = log;
    int status = sp_cluster_open(&made->cluster, folder, err);
    if (status == 0) {
        status = bring_up(made, err);
    }
    if (status != 0) {
        sp_postgres_stop(made);
        made = NULL;
    }
    *postgres = made;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return status;
}

const char *sp_postgres_conninfo(const sp_postgres *postgres)
{
    return postgres->conninfo;
}

static void note_failure(sp_postgres *postgres, const sp_error *failure)
{
    if (strcmp(failure->message, postgres->last_failure.message) != 0) {
        sp_log_event(postgres->log, SP_ERROR, "postgres_down", "%s", failure->message);
    }
    postgres->last_failure = *failure;
    postgres->is_ready = false;
}

void sp_postgres_tend(sp_postgres *postgres)
{
    sp_error failure = {0};
    if (postgres->child != 0 && has_ended(postgres)) {
        explain_end(postgres, postgres->is_ready ? "stopped" : "did not start again", &failure);
        note_failure(postgres, &failure);
    }
    if (postgres->child != 0) {
        if (!postgres->is_ready && has_become_ready(postgres)) {
            note_ready(postgres);
        }
    } else if (sp_clock_s() >= postgres->retry_at_s) {
        postgres->retry_at_s = sp_clock_s() + RETRY_S;
        if (launch_postmaster(postgres, &failure) != 0) {
            note_failure(postgres, &failure);
        }
    }
}

/* Signal 0 only waits. */
static void end_child(sp_postgres *postgres, int number, double patience_s)
{
    if (has_ended(postgres)) {
        return;
    }
    kill(postgres->child, number);
    double deadline_s = sp_clock_s() + patience_s;
    while (!has_ended(postgres) && sp_clock_s() < deadline_s) {
        poll(NULL, 0, POLL_MS);
    }
}

/* Every commit is on disk already, so haste costs only a recovery at the next start. */
void sp_postgres_stop(sp_postgres *postgres)
{
    if (postgres == NULL) {
        return;
    }
    if (postgres->is_ready) {
        end_child(postgres, SIGINT, CHECKPOINT_S);
    }
    end_child(postgres, SIGQUIT, 0.1);
    end_child(postgres, SIGKILL, INFINITY);

    sp_error ignored;
    sp_launch clear_up = {.orphan_signal = SIGKILL};
    if (postgres->has_launched && launch(postgres, &clear_up, &ignored) == 0) {
        end_child(postgres, 0, INFINITY);
    }
    sp_cluster_close(&postgres->cluster);
    free(postgres);
}
