/* daemon.c: starts, watches and ends a process of steerpool's own. */
#include "cli/daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/process.h"
#include "common/memory.h"
#include "os/clock.h"
#include "os/options.h"

enum {
    MAX_LOG_BYTES = 4 << 20,
    EXIT_NOT_STARTED = 127,
};

int sp_program_find(const char *name, char path[PATH_MAX], sp_error *err)
{
    char self[PATH_MAX] = "";
    if (readlink("/proc/self/exe", self, sizeof self - 1) < 0) {
        return sp_fail(err, SP_ESYSTEM, "cannot find %s without /proc: %s", name, strerror(errno));
    }
    snprintf(path, PATH_MAX, "%.*s%s", (int)(basename(self) - self), self, name);
    if (access(path, X_OK) != 0) {
        return sp_fail(err, SP_ESYSTEM, "cannot run %s: %s; it belongs beside steerpool", path,
                       strerror(errno));
    }
    return 0;
}

static int open_log(sp_daemon *child)
{
    struct stat log;
    if (stat(child->log_path, &log) == 0 && log.st_size > MAX_LOG_BYTES) {
        char old[PATH_MAX + 8];
        snprintf(old, sizeof old, "%s.old", child->log_path);
        rename(child->log_path, old);
    }
    int fd = open(child->log_path, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0600);
    child->log_start = fd >= 0 ? lseek(fd, 0, SEEK_END) : 0;
    return fd;
}

static _Noreturn void become(const char *path, const char *const *argv, const char *join,
                             int log_fd, pid_t parent)
{
    setsid();
    signal(SIGINT, SIG_IGN); /* Forgets a Ctrl-C that came before setsid. */
    sp_process_reset(parent);
    if (join != NULL) {
        setenv("STEERPOOL_JOIN", join, 1);
    }
    int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
    if (dup2(log_fd, STDERR_FILENO) >= 0 && dup2(nothing, STDIN_FILENO) >= 0 &&
        dup2(nothing, STDOUT_FILENO) >= 0) {
        execv(path, (char *const *)argv);
        dprintf(STDERR_FILENO, "cannot run %s: %s\n", path, strerror(errno));
    }
    _exit(EXIT_NOT_STARTED);
}

int sp_daemon_start(sp_daemon *child, const char *const *argv, const char *join, sp_error *err)
{
    char path[PATH_MAX];
    child->has_ended = false;
    if (sp_program_find(argv[0], path, err) < 0) {
        return err->code;
    }
    int log_fd = open_log(child);
    if (log_fd < 0) {
        return sp_fail(err, SP_ESYSTEM, "cannot write %s: %s", child->log_path, strerror(errno));
    }
    signal(SIGCHLD, SIG_DFL); /* Were it ignored, we could not learn how the child ends. */
    pid_t parent = getpid();
    pid_t pid = fork();
    if (pid == 0) {
        become(path, argv, join, log_fd, parent);
    }
    int status =
        pid > 0 ? 0 : sp_fail(err, SP_ESYSTEM, "cannot start %s: %s", path, strerror(errno));
    close(log_fd);
    child->pid = SP_MAX(pid, 0);
    return status;
}

bool sp_daemon_is_running(sp_daemon *child)
{
    if (child->pid != 0 && waitpid(child->pid, &child->wait_status, WNOHANG) != 0) {
        child->pid = 0;
        child->has_ended = true;
    }
    return child->pid != 0;
}

void sp_daemon_signal(const sp_daemon *child, int number)
{
    if (child->pid != 0) {
        kill(child->pid, number);
    }
}

void sp_daemon_finish(sp_daemon *child, double deadline_s)
{
    while (sp_daemon_is_running(child)) {
        if (sp_clock_s() >= deadline_s) {
            sp_daemon_signal(child, SIGKILL);
        }
        poll(NULL, 0, 2);
    }
}

bool sp_daemon_was_ended_from_outside(const sp_daemon *child)
{
    int ending = child->wait_status;
    return WIFSIGNALED(ending) ? WTERMSIG(ending) == SIGKILL || WTERMSIG(ending) == SIGTERM ||
                                     WTERMSIG(ending) == SIGINT || WTERMSIG(ending) == SIGHUP
                               : WEXITSTATUS(ending) == SP_EXIT_DONE;
}

/* What the last line says after its "PROGRAM: " or "TIME LEVEL EVENT: ". */
static const char *last_words(const sp_daemon *child, char *tail, size_t size)
{
    ssize_t length = 0;
    int fd = open(child->log_path, O_RDONLY | O_CLOEXEC);
    if (fd >= 0) {
        off_t start = lseek(fd, 0, SEEK_END) - (off_t)size + 1;
        length = pread(fd, tail, size - 1, SP_MAX(start, child->log_start));
        close(fd);
    }
    while (length > 0 && tail[length - 1] == '\n') {
        length--;
    }
    tail[SP_MAX(length, 0)] = '\0';
    const char *line = strrchr(tail, '\n') != NULL ? strrchr(tail, '\n') + 1 : tail;
    return strstr(line, ": ") != NULL ? strstr(line, ": ") + strlen(": ") : line;
}

int sp_daemon_explain_end(const sp_daemon *child, const char *who, sp_error *err)
{
    if (WIFSIGNALED(child->wait_status)) {
        return sp_fail(err, SP_ESYSTEM, "%s was ended by SIG%s; see %s", who,
                       sigabbrev_np(WTERMSIG(child->wait_status)), child->log_path);
    }
    char tail[2048];
    const char *words = last_words(child, tail, sizeof tail);
    int status = WEXITSTATUS(child->wait_status);
    if (*words == '\0') {
        return sp_fail(err, SP_ESYSTEM, "%s exited with status %d; see %s", who, status,
                       child->log_path);
    }
    return sp_fail(err, status == SP_EXIT_USAGE ? SP_EINPUT : SP_ESYSTEM, "%s stopped: %s", who,
                   words);
}
