/* programs.c: searches the usual folders, and asks each candidate for its version. */
#include "server/postgres/programs.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/buffer.h"
#include "common/memory.h"
#include "os/environment.h"

/* Reads an answer such as "postgres (PostgreSQL) 15.4". Returns 0 if there is none. */
static int ask_major(char *path)
{
    int ends[2];
    if (access(path, X_OK) != 0 || pipe2(ends, O_CLOEXEC) != 0) {
        return 0;
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t pid;
    int failure = posix_spawn(&pid, path, &actions, NULL, (char *[]){path, "--version", NULL},
                              (char *[]){NULL});
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);

    char answer[128] = "";
    if (failure == 0) {
        TEMP_FAILURE_RETRY(read(ends[0], answer, sizeof answer - 1));
        TEMP_FAILURE_RETRY(waitpid(pid, NULL, 0));
    }
    close(ends[0]);
    const char *bracket = strchr(answer, ')');
    return bracket != NULL ? (int)strtol(bracket + 1, NULL, 10) : 0;
}

static void consider(const char *folder, const char *program, int wanted_major,
                     sp_installation *best)
{
    char absolute[PATH_MAX];
    if ((best->major != 0 && best->major == wanted_major) || realpath(folder, absolute) == NULL) {
        return;
    }
    sp_buffer path = {0};
    sp_buffer_printf(&path, "%s/%s", absolute, program);
    int major = ask_major(path.data);
    if (major > best->major || (major != 0 && major == wanted_major)) {
        memcpy(best->folder, absolute, sizeof absolute);
        best->major = major;
    }
    sp_buffer_free(&path);
}

static void search_everywhere(const char *program, int wanted_major, sp_installation *best)
{
    glob_t folders = {0};
    glob("/usr/{lib/postgresql/*,pgsql-*,local/pgsql}/bin", GLOB_BRACE, NULL, &folders);
    for (size_t i = 0; i < folders.gl_pathc; i++) {
        consider(folders.gl_pathv[i], program, wanted_major, best);
    }
    globfree(&folders);
    if (best->major != 0 && (wanted_major == 0 || best->major == wanted_major)) {
        return;
    }
    const char *path = getenv("PATH");
    char *list = sp_strdup(path != NULL ? path : "/usr/bin");
    for (char *rest = list; rest != NULL;) {
        consider(strsep(&rest, ":"), program, wanted_major, best);
    }
    free(list);
}

int sp_installation_find(const char *program, int wanted_major, sp_installation *found,
                         sp_error *err)
{
    found->major = 0;
    const char *chosen = sp_variable("STEERPOOL_POSTGRES_BIN");
    if (chosen != NULL) {
        consider(chosen, program, wanted_major, found);
        if (found->major == 0) {
            return sp_fail(err, SP_ESYSTEM, "STEERPOOL_POSTGRES_BIN is %s, which has no working %s",
                           chosen, program);
        }
        return 0;
    }
    search_everywhere(program, wanted_major, found);
    if (found->major == 0) {
        return sp_fail(err, SP_ESYSTEM,
                       "cannot find the program %s; install the package postgresql, or set "
                       "STEERPOOL_POSTGRES_BIN to the folder of PostgreSQL's programs",
                       program);
    }
    return 0;
}
