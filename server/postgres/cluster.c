/* cluster.c: makes, locks and reads the folder of a private PostgreSQL. */
#include "server/postgres/cluster.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/memory.h"
#include "os/file.h"

#define HOME "postgres"
#define LOCK "server.lock"
#define LOG "postgres.log"
#define URL "database.url"

enum {
    OPEN_FOLDER = O_RDONLY | O_DIRECTORY | O_CLOEXEC,
    OPEN_OWN_FILE = O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC,
    MAX_LOG_BYTES = 4 << 20,
};

static int fail_on(const sp_cluster *cluster, const char *verb, const char *name, sp_error *err)
{
    return sp_fail(err, SP_ESYSTEM, "cannot %s %s/%s: %s", verb, cluster->folder, name,
                   strerror(errno));
}

/* Reads the start of a file as a string, which is empty if that fails. */
static void read_start(int folder_fd, const char *name, char *text, size_t size)
{
    int fd = openat(folder_fd, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    ssize_t length = fd >= 0 ? read(fd, text, size - 1) : 0;
    text[SP_MAX(length, 0)] = '\0';
    if (fd >= 0) {
        close(fd);
    }
}

/* The kernel drops the lock when we die, so it cannot go stale. The pid is only for the message. */
static int take_lock(sp_cluster *cluster, sp_error *err)
{
    int fd = openat(cluster->folder_fd, LOCK, OPEN_OWN_FILE, 0600);
    if (fd < 0) {
        return fail_on(cluster, "open", LOCK, err);
    }
    if (flock(fd, LOCK_EX | LOCK_NB) == 0) {
        cluster->lock_fd = fd;
        if (ftruncate(fd, 0) == 0) {
            dprintf(fd, "%d\n", getpid());
        }
        return 0;
    }
    int status = fail_on(cluster, "lock", LOCK, err);
    if (errno == EWOULDBLOCK) {
        char holder[16];
        read_start(cluster->folder_fd, LOCK, holder, sizeof holder);
        status = sp_fail(err, SP_ECONFLICT,
                         "another server (process %.*s) holds %s; use that one, stop it, or choose "
                         "another --data folder",
                         (int)strspn(holder, "0123456789"), holder, cluster->folder);
    }
    close(fd);
    return status;
}

static int open_log(sp_cluster *cluster, sp_error *err)
{
    struct stat log;
    if (fstatat(cluster->folder_fd, LOG, &log, 0) == 0 && log.st_size > MAX_LOG_BYTES) {
        renameat(cluster->folder_fd, LOG, cluster->folder_fd, LOG ".old");
    }
    cluster->log_fd = openat(cluster->folder_fd, LOG, OPEN_OWN_FILE | O_APPEND, 0600);
    return cluster->log_fd < 0 ? fail_on(cluster, "open", LOG, err) : 0;
}

/* The next entry other than "." and "..", or NULL. */
static const char *next_name(DIR *listing)
{
    for (const struct dirent *entry; (entry = readdir(listing)) != NULL;) {
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            return entry->d_name;
        }
    }
    return NULL;
}

static DIR *list_folder(int parent_fd, const char *name)
{
    int fd = openat(parent_fd, name, OPEN_FOLDER | O_NOFOLLOW);
    return fd >= 0 ? fdopendir(fd) : NULL;
}

/* A folder called "postgres" may be the user's own, and we are about to change its mode. */
static int check_home_is_ours(const sp_cluster *cluster, sp_error *err)
{
    DIR *listing = list_folder(cluster->home_fd, ".");
    if (listing == NULL) {
        return fail_on(cluster, "list", HOME, err);
    }
    bool is_ours = next_name(listing) == NULL ||
                   faccessat(cluster->home_fd, SP_CLUSTER, F_OK, 0) == 0 ||
                   faccessat(cluster->home_fd, SP_CLUSTER_DRAFT, F_OK, 0) == 0;
    closedir(listing);
    if (!is_ours) {
        return sp_fail(err, SP_EINPUT,
                       "%s/" HOME " holds files that are not steerpool's; choose another --data "
                       "folder",
                       cluster->folder);
    }
    return 0;
}

/* A folder changes hands after all that it holds, so a kill on the way only means doing it again,
 * and the new owner cannot swap an entry under us. */
static int hand_over(const sp_cluster *cluster, int parent_fd, const char *name)
{
    int status = 0;
    DIR *listing = list_folder(parent_fd, name);
    if (listing != NULL) {
        for (const char *entry; status == 0 && (entry = next_name(listing)) != NULL;) {
            status = hand_over(cluster, dirfd(listing), entry);
        }
        closedir(listing);
    }
    return status != 0 ? status
                       : fchownat(parent_fd, name, cluster->uid, cluster->gid, AT_SYMLINK_NOFOLLOW);
}

/* PostgreSQL runs as the owner of its home, and refuses to run as root. A home is root's when it
 * is new, or was copied by root. */
static int choose_account(sp_cluster *cluster, sp_error *err)
{
    struct stat home;
    if (fstat(cluster->home_fd, &home) != 0) {
        return fail_on(cluster, "examine", HOME, err);
    }
    cluster->uid = home.st_uid;
    cluster->gid = home.st_gid;
    if (geteuid() != 0 || home.st_uid != 0) {
        return 0;
    }
    const struct passwd *account = getpwnam("postgres");
    if (account == NULL && (account = getpwnam("nobody")) == NULL) {
        return sp_fail(err, SP_ESYSTEM,
                       "PostgreSQL does not run as root, and there is no account postgres or "
                       "nobody to run it as; run steerpool as an ordinary user");
    }
    cluster->uid = account->pw_uid;
    cluster->gid = account->pw_gid;
    if (hand_over(cluster, cluster->home_fd, ".") != 0) {
        return sp_fail(err, SP_ESYSTEM,
                       "PostgreSQL does not run as root, and %s/" HOME " cannot be given to the "
                       "account %s: %s; run steerpool as an ordinary user",
                       cluster->folder, account->pw_name, strerror(errno));
    }
    return 0;
}

static int open_home(sp_cluster *cluster, sp_error *err)
{
    if (mkdirat(cluster->folder_fd, HOME, 0700) != 0 && errno != EEXIST) {
        return fail_on(cluster, "make", HOME, err);
    }
    cluster->home_fd = openat(cluster->folder_fd, HOME, OPEN_FOLDER | O_NOFOLLOW);
    if (cluster->home_fd < 0) {
        return fail_on(cluster, "open", HOME, err);
    }
    if (check_home_is_ours(cluster, err) != 0) {
        return err->code;
    }
    /* Whoever reaches the socket is let in, so this mode is the database's one guard. */
    if (fchmod(cluster->home_fd, 0700) != 0) {
        return fail_on(cluster, "set the mode of", HOME, err);
    }
    return choose_account(cluster, err);
}

int sp_cluster_open(sp_cluster *cluster, const char *folder, sp_error *err)
{
    *cluster = (sp_cluster){.folder_fd = -1, .lock_fd = -1, .home_fd = -1, .log_fd = -1};
    if (sp_folder_make(folder, 0700, err) < 0) {
        return sp_fail(err, SP_EINPUT, "the data folder: %s", err->message);
    }
    if ((cluster->folder_fd = open(folder, OPEN_FOLDER)) < 0 ||
        (cluster->folder = realpath(folder, NULL)) == NULL) {
        return sp_fail(err, SP_EINPUT, "cannot use \"%s\" as the data folder: %s", folder,
                       strerror(errno));
    }
    if (access("/proc/self/fd", F_OK) != 0) {
        return sp_fail(err, SP_ESYSTEM, "a private PostgreSQL needs /proc, which is not mounted");
    }
    if (take_lock(cluster, err) != 0 || open_home(cluster, err) != 0) {
        return err->code;
    }
    unlinkat(cluster->folder_fd, URL, 0);
    return open_log(cluster, err);
}

void sp_cluster_close(sp_cluster *cluster)
{
    if (cluster->log_fd >= 0) {
        unlinkat(cluster->folder_fd, URL, 0);
    }
    const int fds[] = {cluster->log_fd, cluster->home_fd, cluster->folder_fd, cluster->lock_fd};
    for (size_t i = 0; i < SP_COUNT(fds); i++) {
        if (fds[i] >= 0) {
            close(fds[i]);
        }
    }
    free(cluster->folder);
}

int sp_cluster_major(const sp_cluster *cluster, sp_error *err)
{
    if (faccessat(cluster->home_fd, SP_CLUSTER, F_OK, 0) != 0 && errno == ENOENT) {
        return 0;
    }
    char text[8];
    read_start(cluster->home_fd, SP_CLUSTER "/PG_VERSION", text, sizeof text);
    int major = (int)strtol(text, NULL, 10);
    if (major <= 0) {
        return sp_fail(err, SP_ESYSTEM,
                       "%s/" HOME "/" SP_CLUSTER " has no readable PG_VERSION, so it is damaged; "
                       "restore a backup into a new folder",
                       cluster->folder);
    }
    return major;
}

int sp_cluster_accept_draft(const sp_cluster *cluster, sp_error *err)
{
    if (renameat(cluster->home_fd, SP_CLUSTER_DRAFT, cluster->home_fd, SP_CLUSTER) != 0 ||
        fsync(cluster->home_fd) != 0 || fsync(cluster->folder_fd) != 0) {
        return fail_on(cluster, "make", HOME "/" SP_CLUSTER, err);
    }
    return 0;
}

sp_postmaster sp_cluster_postmaster(int home_fd)
{
    char text[512];
    read_start(home_fd, SP_CLUSTER "/postmaster.pid", text, sizeof text);
    return (sp_postmaster){.pid = (pid_t)strtol(text, NULL, 10),
                           .is_ready = strstr(text, "\nready") != NULL};
}

/* The home's own path if libpq can dial it, which reads a comma as the start of another host. */
static void name_socket_folder(const sp_cluster *cluster, sp_buffer *out)
{
    sp_buffer_printf(out, "%s/" HOME, cluster->folder);
    if (strchr(out->data, ',') != NULL ||
        out->size + sizeof "/" SP_CLUSTER_SOCKET > sizeof(struct sockaddr_un){0}.sun_path) {
        sp_buffer_truncate(out, 0);
        sp_buffer_printf(out, "/proc/%d/fd/%d", getpid(), cluster->home_fd);
    }
}

int sp_cluster_publish(const sp_cluster *cluster, sp_error *err)
{
    sp_buffer host = {0};
    name_socket_folder(cluster, &host);
    sp_buffer url = {0};
    sp_buffer_puts(&url, "postgresql:///postgres?user=" SP_CLUSTER_ROLE "&port=" SP_CLUSTER_PORT
                         "&host=");
    sp_buffer_escape(&url, host.data, "/._-");
    sp_buffer_puts(&url, "\n");

    int status =
        sp_file_replace(sp_path_in(cluster->folder, URL).text, url.data, url.size, 0600, err);
    sp_buffer_free(&url);
    sp_buffer_free(&host);
    return status;
}

int sp_cluster_read_url(const char *folder, sp_buffer *url, sp_error *err)
{
    int status = sp_file_read(sp_path_in(folder, URL).text, 4096, url, err);
    sp_buffer_truncate(url, strcspn(sp_buffer_text(url), "\n"));
    return status;
}

bool sp_cluster_exists(const char *folder)
{
    return access(sp_path_in(folder, HOME "/" SP_CLUSTER).text, F_OK) == 0 || errno == EACCES;
}
