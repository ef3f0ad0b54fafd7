/* launch.h: runs one of PostgreSQL's programs on a cluster, after whatever ran there before.
 *
 * A launched program inherits a locked descriptor of the home, and so does each process that it
 * starts. That lock is free exactly when the last of them has gone, however they ended. So each
 * launch first waits for it, kills those who linger, and only then removes what they left. */
#pragma once
#include "server/postgres/cluster.h"

#define SP_LAUNCH_FD 99
#define SP_LAUNCH_HOME "/proc/self/fd/99" /* The home, as a launched program sees it. */

typedef struct sp_launch {
    char *const *argv; /* Starts with an absolute path. NULL only clears up. */
    int orphan_signal; /* What the program is sent if we die. */
    double grace_s;    /* How long those before it may take to end by themselves. */
} sp_launch;

/* Returns at once: with a child's pid, or with -1 and errno. The child runs as the cluster's
 * account in a session of its own, out of a terminal's reach, and writes to the cluster's log. */
pid_t sp_launch_start(const sp_cluster *cluster, const sp_launch *launch);
