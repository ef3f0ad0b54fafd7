/* cores.c: counts the cores that this process may use. */
#include "os/cores.h"

#include <limits.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define CGROUPS "/sys/fs/cgroup"

enum {
    MOST_CPUS = 8192, /* The kernel's own limit. */
    NO_LIMIT = INT_MAX
};

static long affinity_limit(void)
{
    cpu_set_t allowed[MOST_CPUS / CPU_SETSIZE];
    return sched_getaffinity(0, sizeof allowed, allowed) == 0 ? CPU_COUNT_S(sizeof allowed, allowed)
                                                              : 1;
}

/* Slurm confines a job to its cores only where a site has set that up. */
static long slurm_limit(void)
{
    static const char *const variables[] = {"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"};
    for (size_t i = 0; i < SP_COUNT(variables); i++) {
        const char *value = getenv(variables[i]);
        long cores = value != NULL ? strtol(value, NULL, 10) : 0;
        if (cores > 0) {
            return cores;
        }
    }
    return NO_LIMIT;
}

/* The first or the last word of a one-line file as a number; 0 if it is none, as "max" is. */
static long number_in(const char *folder, const char *name, bool last)
{
    char path[PATH_MAX + 32];
    char line[64] = "";
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (file == NULL) {
        return 0;
    }
    const char *word = fgets(line, sizeof line, file) != NULL && last ? strrchr(line, ' ') : NULL;
    fclose(file);
    return strtol(word != NULL ? word : line, NULL, 10);
}

/* Part of a core counts as one, so that all of the quota can be used. */
static long quota_of(const char *folder, bool is_v2)
{
    long quota_us = number_in(folder, is_v2 ? "cpu.max" : "cpu.cfs_quota_us", false);
    long period_us = number_in(folder, is_v2 ? "cpu.max" : "cpu.cfs_period_us", true);
    return quota_us > 0 && period_us > 0 ? (quota_us - 1) / period_us + 1 : NO_LIMIT;
}

/* Every ancestor's quota binds too. A container may see its own group at the root. */
static long hierarchy_limit(const char *root, const char *group, bool is_v2)
{
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s%s", root, group);
    long limit = NO_LIMIT;
    for (; strlen(folder) >= strlen(root); *strrchr(folder, '/') = '\0') {
        long quota = quota_of(folder, is_v2);
        limit = SP_MIN(limit, quota);
    }
    return limit;
}

/* The line is ID:CONTROLLERS:GROUP, with no controllers for version 2. */
static long membership_limit(char *line)
{
    strsep(&line, ":");
    char *controllers = strsep(&line, ":");
    const char *group = strsep(&line, "\n");
    if (group == NULL) {
        return NO_LIMIT;
    }
    if (*controllers == '\0') {
        return hierarchy_limit(CGROUPS, group, true);
    }
    for (const char *controller; (controller = strsep(&controllers, ",")) != NULL;) {
        if (strcmp(controller, "cpu") == 0) {
            return hierarchy_limit(CGROUPS "/cpu", group, false);
        }
    }
    return NO_LIMIT;
}

static long cgroup_limit(void)
{
    FILE *memberships = fopen("/proc/self/cgroup", "re");
    if (memberships == NULL) {
        return NO_LIMIT;
    }
    long limit = NO_LIMIT;
    for (char line[PATH_MAX]; fgets(line, sizeof line, memberships) != NULL;) {
        long quota = membership_limit(line);
        limit = SP_MIN(limit, quota);
    }
    fclose(memberships);
    return limit;
}

int sp_usable_cores(void)
{
    const long limits[] = {affinity_limit(), slurm_limit(), cgroup_limit()};
    return (int)SP_MIN(limits[0], SP_MIN(limits[1], limits[2]));
}
