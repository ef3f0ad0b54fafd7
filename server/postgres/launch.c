/* launch.c: what a child does between fork and exec. */
#include "server/postgres/launch.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <grp.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/clock.h"

static const double PATIENCE_S = 20; /* For a killed process to go. */

static _Noreturn void give_up(const char *what)
{
    dprintf(STDERR_FILENO, "steerpool: error: cannot %s: %s\n", what, strerror(errno));
    _exit(127);
}

/* Leaves the child with the log, the home and nothing else of ours. The home is opened anew, as a
 * lock on a shared descriptor would stay with the parent. */
static void arrange_descriptors(const sp_cluster *cluster)
{
    const int spare = STDERR_FILENO + 1;
    int home = openat(cluster->home_fd, ".", O_RDONLY | O_DIRECTORY);
    int nothing = open("/dev/null", O_RDONLY);
    if (dup2(cluster->log_fd, STDERR_FILENO) < 0 || dup2(STDERR_FILENO, STDOUT_FILENO) < 0 ||
        dup2(nothing, STDIN_FILENO) < 0 || dup2(home, spare) < 0) {
        give_up("set up descriptors");
    }
    closefrom(spare + 1);
    if (dup2(spare, SP_LAUNCH_FD) < 0 || close(spare) != 0) {
        give_up("set up descriptors");
    }
}

static void become_account(const sp_cluster *cluster)
{
    if (geteuid() == 0 &&
        (setgroups(0, NULL) != 0 || setgid(cluster->gid) != 0 || setuid(cluster->uid) != 0)) {
        give_up("change from root to PostgreSQL's account");
    }
    umask(0077);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0}); /* A SIGQUIT from us is no crash. */
    if (chdir("/") != 0) {
        give_up("enter /");
    }
}

/* Comes after the change of account, which would undo it. */
static void end_with(pid_t parent, int orphan_signal)
{
    for (int number = 1; number < NSIG; number++) {
        signal(number, SIG_DFL);
    }
    if (prctl(PR_SET_PDEATHSIG, orphan_signal) != 0 || getppid() != parent) {
        _exit(127);
    }
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

/* True if /proc/PID/LINK leads to the same file as `path`. */
static bool leads_to(pid_t pid, const char *link, const char *path)
{
    char full[64];
    snprintf(full, sizeof full, "/proc/%d/%s", pid, link);
    struct stat theirs;
    struct stat ours;
    return stat(full, &theirs) == 0 && stat(path, &ours) == 0 && theirs.st_dev == ours.st_dev &&
           theirs.st_ino == ours.st_ino;
}

/* Each backend leads a session of its own, so only the descriptor tells whose it is. */
static void kill_survivors(void)
{
    DIR *processes = opendir("/proc");
    if (processes == NULL) {
        give_up("list /proc");
    }
    char link[16];
    snprintf(link, sizeof link, "fd/%d", SP_LAUNCH_FD);
    for (const struct dirent *entry; (entry = readdir(processes)) != NULL;) {
        pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
        if (pid > 0 && pid != getpid() && pid != getppid() && leads_to(pid, link, SP_LAUNCH_HOME)) {
            kill(pid, SIGKILL);
        }
    }
    closedir(processes);
}

static void take_home(double grace_s)
{
    double start_s = sp_clock_s();
    while (flock(SP_LAUNCH_FD, LOCK_EX | LOCK_NB) != 0) {
        double waited_s = sp_clock_s() - start_s;
        if (errno != EWOULDBLOCK || waited_s > PATIENCE_S) {
            give_up("take the folder from the PostgreSQL that ran in it before");
        }
        if (waited_s >= grace_s) {
            kill_survivors();
        }
        poll(NULL, 0, 10);
    }
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

/* PostgreSQL would believe a lock file whose pid has gone to another process, as after a reboot,
 * and would stumble over a half-written one. With the home taken, the only postmaster that can
 * still be at work is one that a person started by hand, and its lock files stay. */
static void remove_leftovers(void)
{
    pid_t named = sp_cluster_postmaster(SP_LAUNCH_FD).pid;
    if (leads_to(abs(named), "cwd", SP_LAUNCH_HOME "/" SP_CLUSTER)) {
        return;
    }
    unlinkat(SP_LAUNCH_FD, SP_CLUSTER "/postmaster.pid", 0);
    unlinkat(SP_LAUNCH_FD, SP_CLUSTER_SOCKET ".lock", 0);
    nftw(SP_LAUNCH_HOME "/" SP_CLUSTER_DRAFT, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    fchmodat(SP_LAUNCH_FD, SP_CLUSTER, 0700, 0); /* A copy may have lost it. */
}

static _Noreturn void run_child(const sp_cluster *cluster, const sp_launch *launch, pid_t parent)
{
    setsid();
    arrange_descriptors(cluster);
    become_account(cluster);
    end_with(parent, launch->orphan_signal);
    take_home(launch->grace_s);
    remove_leftovers();
    if (launch->argv == NULL) {
        _exit(0);
    }
    /* The user's PGPORT, PGDATA or locale must not reach it. A set TZ spares initdb a search. */
    execve(launch->argv[0], launch->argv, (char *[]){"PATH=/usr/bin:/bin", "TZ=UTC", NULL});
    give_up("run PostgreSQL's programs");
}

pid_t sp_launch_start(const sp_cluster *cluster, const sp_launch *launch)
{
    /* Our signal handlers must not run in the child. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pid_t parent = getpid();
    pid_t child = fork();
    if (child == 0) {
        run_child(cluster, launch, parent);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return child;
}
