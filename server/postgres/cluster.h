/* cluster.h: the files of a private PostgreSQL in a --data folder.
 *
 *     server.lock            locked by the one process that runs this PostgreSQL
 *     database.url           where other programs reach it while it runs
 *     postgres.log
 *     postgres/              the home: mode 0700, owned by PostgreSQL's account; holds the socket
 *     postgres/cluster.new/  while initdb works; renamed when it is whole
 *     postgres/cluster/
 *
 * The home is reached through a descriptor, as /proc/self/fd/N. Such a path is short enough for a
 * socket, needs no quoting, and does not pass through the folders above, which PostgreSQL's
 * account may not be allowed to enter. */
#pragma once
#include <stdbool.h>
#include <sys/types.h>

#include "common/buffer.h"

#define SP_CLUSTER "cluster"
#define SP_CLUSTER_DRAFT "cluster.new"
#define SP_CLUSTER_ROLE "steerpool"
#define SP_CLUSTER_PORT "5432" /* Only names the socket. */
#define SP_CLUSTER_SOCKET ".s.PGSQL." SP_CLUSTER_PORT

typedef struct sp_cluster {
    char *folder; /* Absolute. */
    int folder_fd;
    int lock_fd;
    int home_fd;
    int log_fd;
    uid_t uid; /* The account that PostgreSQL runs as. */
    gid_t gid;
} sp_cluster;

/* Makes what is missing, down to the home, and takes the lock. Close it even after a failure. */
int sp_cluster_open(sp_cluster *cluster, const char *folder, sp_error *err);
void sp_cluster_close(sp_cluster *cluster);

/* The major version of the PostgreSQL that made the cluster, or 0 if there is no cluster yet. */
int sp_cluster_major(const sp_cluster *cluster, sp_error *err);

int sp_cluster_accept_draft(const sp_cluster *cluster, sp_error *err);

/* Reads the lock file that a postmaster keeps in the cluster. The pid is 0 if it names none. */
typedef struct sp_postmaster {
    pid_t pid;
    bool is_ready;
} sp_postmaster;
sp_postmaster sp_cluster_postmaster(int home_fd);

/* Writes database.url, which the close removes. */
int sp_cluster_publish(const sp_cluster *cluster, sp_error *err);

/* Reads database.url from the folder of another process. */
int sp_cluster_read_url(const char *folder, sp_buffer *url, sp_error *err);

/* True if the folder holds a cluster. It makes and locks nothing. */
bool sp_cluster_exists(const char *folder);
