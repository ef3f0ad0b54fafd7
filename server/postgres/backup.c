/* backup.c: checks the database, and runs pg_dump or pg_restore on it. */
#include "server/postgres/backup.h"

#include <errno.h>
#include <fcntl.h>
#include <libpq-fe.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/buffer.h"
#include "server/postgres/programs.h"

typedef struct database {
    int major;
    bool has_tables;
} database;

static int look_at(const char *conninfo, database *seen, sp_error *err)
{
    /* libpq's own complaint about a malformed URL would quote it, password and all. */
    PQconninfoOption *options = PQconninfoParse(conninfo, NULL);
    if (options == NULL) {
        return sp_fail(err, SP_EINPUT, "the database must be a URL such as postgresql://HOST/NAME");
    }
    PQconninfoFree(options);

    PGconn *connection = PQconnectdb(conninfo);
    PGresult *tables = NULL;
    if (PQstatus(connection) == CONNECTION_OK) {
        tables = PQexec(connection, "SELECT FROM pg_stat_user_tables LIMIT 1");
    }
    *seen = (database){PQserverVersion(connection) / 10000, PQntuples(tables) > 0};
    int status = 0;
    if (PQresultStatus(tables) != PGRES_TUPLES_OK) {
        const char *why = PQerrorMessage(connection);
        status = sp_fail(err, SP_EUNAVAILABLE, "cannot reach the database: %.*s",
                         (int)strcspn(why, "\n"), why);
    }
    PQclear(tables);
    PQfinish(connection);
    return status;
}

/* Anyone can read a command line, so the password goes into the environment. */
static void split_off_password(const char *conninfo, sp_buffer *rest)
{
    PQconninfoOption *options = PQconninfoParse(conninfo, NULL);
    for (const PQconninfoOption *option = options; option && option->keyword; option++) {
        if (option->val != NULL && strcmp(option->keyword, "password") == 0) {
            setenv("PGPASSWORD", option->val, 1);
        } else if (option->val != NULL && option->dispchar[0] != '*') {
            sp_buffer_printf(rest, "%s='", option->keyword);
            for (const char *at = option->val; *at != '\0'; at++) {
                sp_buffer_printf(rest, "%s%c", strchr("'\\", *at) ? "\\" : "", *at);
            }
            sp_buffer_puts(rest, "' ");
        }
    }
    PQconninfoFree(options);
}

typedef struct pg_tool {
    const char *name;
    const char *flag;
    int stream; /* The standard stream that carries the backup. */
} pg_tool;

static _Noreturn void become_tool(const pg_tool *tool, const char *folder, const char *conninfo,
                                  int file_fd)
{
    sp_buffer path = {0};
    sp_buffer_printf(&path, "%s/%s", folder, tool->name);
    sp_buffer target = {0};
    split_off_password(conninfo, &target);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    if (prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 && dup2(file_fd, tool->stream) >= 0) {
        execl(path.data, path.data, tool->flag, "--no-owner", "--no-privileges", "--no-password",
              "--dbname", sp_buffer_text(&target), (char *)NULL);
    }
    perror(path.data);
    _exit(127);
}

/* A signal to stop is passed on to the tool, so that we live to clear up after it. Returns the
 * tool's wait status, or -1 with errno set. */
static int see_through(const pg_tool *tool, const char *folder, const char *conninfo, int file_fd)
{
    sigset_t awaited;
    sigset_t before;
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGCHLD);
    sigaddset(&awaited, SIGINT);
    sigaddset(&awaited, SIGTERM);
    signal(SIGCHLD, SIG_DFL); /* Were it ignored, none would come. */
    sigprocmask(SIG_BLOCK, &awaited, &before);
    pid_t child = fork();
    if (child == 0) {
        become_tool(tool, folder, conninfo, file_fd);
    }
    int wait_status = -1;
    while (child > 0 && waitpid(child, &wait_status, WNOHANG) == 0) {
        int number = sigwaitinfo(&awaited, NULL);
        if (number == SIGINT || number == SIGTERM) {
            kill(child, SIGTERM);
        }
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return wait_status;
}

/* The tool explains its own failures on standard error. */
static int run_tool(const pg_tool *tool, const char *conninfo, int major, int file_fd,
                    sp_error *err)
{
    sp_installation installation;
    if (sp_installation_find(tool->name, major, &installation, err) != 0) {
        return err->code;
    }
    int wait_status = see_through(tool, installation.folder, conninfo, file_fd);
    if (wait_status < 0) {
        return sp_fail(err, SP_ESYSTEM, "cannot run %s: %s", tool->name, strerror(errno));
    }
    if (wait_status != 0) {
        return sp_fail(err, SP_ESYSTEM, "%s failed or was stopped, and nothing was changed",
                       tool->name);
    }
    return 0;
}

static int dump_by_draft(const char *conninfo, int major, const char *file, char *draft,
                         sp_error *err)
{
    static const pg_tool pg_dump = {"pg_dump", "--format=custom", STDOUT_FILENO};
    int fd = mkostemp(draft, O_CLOEXEC);
    if (fd < 0) {
        return sp_fail(err, SP_EINPUT, "cannot write %s: %s", file, strerror(errno));
    }
    int status = run_tool(&pg_dump, conninfo, major, fd, err);
    if (status == 0 && (fsync(fd) != 0 || rename(draft, file) != 0)) {
        status = sp_fail(err, SP_ESYSTEM, "cannot write %s: %s", file, strerror(errno));
    }
    if (status != 0) {
        unlink(draft);
    }
    close(fd);
    return status;
}

int sp_backup_write(const char *conninfo, const char *file, sp_error *err)
{
    struct stat old;
    if (stat(file, &old) == 0 &&
        (!S_ISREG(old.st_mode) || (old.st_size > 0 && sp_backup_check(file, err) != 0))) {
        return sp_fail(err, SP_EINPUT, "%s exists and is not a backup, so it is kept", file);
    }
    database seen = {0};
    if (look_at(conninfo, &seen, err) != 0) {
        return err->code;
    }
    sp_buffer draft = {0};
    sp_buffer_printf(&draft, "%s.partial-XXXXXX", file);
    int status = dump_by_draft(conninfo, seen.major, file, draft.data, err);
    sp_buffer_free(&draft);
    return status;
}

int sp_backup_check(const char *file, sp_error *err)
{
    int fd = open(file, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return sp_fail(err, SP_EINPUT, "cannot read %s: %s", file, strerror(errno));
    }
    char magic[6] = "";
    bool is_backup = pread(fd, magic, sizeof magic - 1, 0) > 0 && strcmp(magic, "PGDMP") == 0;
    close(fd);
    if (!is_backup) {
        return sp_fail(err, SP_EINPUT, "%s is not a file that `steerpool-database backup` made",
                       file);
    }
    return 0;
}

int sp_backup_restore(const char *conninfo, const char *file, sp_error *err)
{
    static const pg_tool pg_restore = {"pg_restore", "--single-transaction", STDIN_FILENO};
    database seen = {0};
    if (look_at(conninfo, &seen, err) != 0) {
        return err->code;
    }
    if (seen.has_tables) {
        return sp_fail(err, SP_ECONFLICT,
                       "the database is not empty; restore into a new --data folder or a new "
                       "database, before any server starts on it");
    }
    int fd = open(file, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return sp_fail(err, SP_EINPUT, "cannot read %s: %s", file, strerror(errno));
    }
    int status = run_tool(&pg_restore, conninfo, seen.major, fd, err);
    close(fd);
    return status;
}
