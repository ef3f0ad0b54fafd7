/* process.c: runs other programs. */
#include "cli/process.h"

#include <errno.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/interrupt.h"
#include "common/memory.h"
#include "os/file.h"

enum {
    EXIT_NOT_STARTED = 127
};

void sp_process_reset(pid_t parent)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGPIPE};
    static const char *const secrets[] = {"STEERPOOL_DATABASE", "STEERPOOL_JOIN", "STEERPOOL_TOKEN",
                                          "STEERPOOL_URL"};
    for (size_t i = 0; i < SP_COUNT(signals); i++) {
        signal(signals[i], SIG_DFL);
    }
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    for (size_t i = 0; i < SP_COUNT(secrets); i++) {
        unsetenv(secrets[i]);
    }
    if (parent != 0 && (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != parent)) {
        _exit(EXIT_NOT_STARTED);
    }
}

int sp_process_start(const char *const *argv, const int fds[3], pid_t *pid, sp_error *err)
{
    signal(SIGCHLD, SIG_DFL); /* Were it ignored, we could not learn how the child ends. */
    pid_t parent = getpid();
    *pid = fork();
    if (*pid != 0) {
        return *pid > 0 ? 0
                        : sp_fail(err, SP_ESYSTEM, "cannot start %s: %s", argv[0], strerror(errno));
    }
    sp_process_reset(parent);
    if (dup2(fds[0], STDIN_FILENO) >= 0 && dup2(fds[1], STDOUT_FILENO) >= 0 &&
        dup2(fds[2], STDERR_FILENO) >= 0) {
        execvp(argv[0], (char *const *)argv);
    }
    dprintf(STDERR_FILENO, "cannot run %s: %s; is it installed?\n", argv[0], strerror(errno));
    _exit(EXIT_NOT_STARTED);
}

static void collect(int fd, sp_buffer *out)
{
    size_t start = out->size;
    off_t end = lseek(fd, 0, SEEK_END);
    size_t size = (size_t)SP_MAX(end, 0);
    ssize_t got = pread(fd, sp_buffer_extend(out, size), size, 0);
    sp_buffer_truncate(out, start + (size_t)SP_MAX(got, 0));
}

static int await(const char *program, pid_t pid, int complaints_fd, sp_error *err)
{
    int ending = 0;
    while (waitpid(pid, &ending, WNOHANG) == 0) {
        if (sp_nap(0.003, err) < 0) {
            kill(pid, SIGKILL);
            waitpid(pid, NULL, 0);
            return err->code;
        }
    }
    if (ending == 0) {
        return 0;
    }
    sp_buffer complaints = {0};
    collect(complaints_fd, &complaints);
    while (complaints.size > 0 && complaints.data[complaints.size - 1] == '\n') {
        sp_buffer_truncate(&complaints, complaints.size - 1);
    }
    sp_fail(err, SP_ESYSTEM, "%s%s", complaints.size > 0 ? complaints.data : program,
            complaints.size > 0 ? "" : " failed without a word");
    sp_buffer_free(&complaints);
    return SP_ESYSTEM;
}

/* Files in memory stand in for pipes, so that neither side can block the other. */
int sp_process_run(const char *const *argv, const sp_buffer *input, sp_buffer *output,
                   sp_error *err)
{
    int fds[3];
    bool is_ready = true;
    for (size_t i = 0; i < SP_COUNT(fds); i++) {
        fds[i] = memfd_create(argv[0], MFD_CLOEXEC);
        is_ready = is_ready && fds[i] >= 0;
    }
    if (is_ready && input != NULL) {
        is_ready =
            sp_write_all(fds[0], input->data, input->size) == 0 && lseek(fds[0], 0, SEEK_SET) == 0;
    }
    pid_t pid = 0;
    int status = is_ready ? sp_process_start(argv, fds, &pid, err)
                          : sp_fail(err, SP_ESYSTEM, "cannot run %s: %s", argv[0], strerror(errno));
    if (status == 0 && (status = await(argv[0], pid, fds[2], err)) == 0 && output != NULL) {
        collect(fds[1], output);
    }
    for (size_t i = 0; i < SP_COUNT(fds); i++) {
        if (fds[i] >= 0) {
            close(fds[i]);
        }
    }
    return status;
}
