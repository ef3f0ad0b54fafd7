/* vigil.c: watches a silent slot through /proc. */
#include "worker/vigil.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "os/file.h"

/* The letter of proc(5). If it cannot be had, the slot counts as running. */
static char state_of(pid_t pid)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/stat", (int)pid);
    sp_buffer stat = {0};
    sp_error ignored;
    sp_file_read(path, 4096, &stat, &ignored);
    const char *name_end = strrchr(sp_buffer_text(&stat), ')');
    char state = 'R';
    if (name_end != NULL && name_end[1] == ' ') {
        state = name_end[2];
    }
    sp_buffer_free(&stat);
    return state;
}

static double cpu_s_of(pid_t pid)
{
    clockid_t clock;
    struct timespec used = {0};
    if (clock_getcpuclockid(pid, &clock) == 0) {
        clock_gettime(clock, &used);
    }
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

void sp_vigil_look(sp_vigil *vigil, pid_t slot, double tick_s)
{
    /* A healthy slot speaks between any two looks, and so is never looked up. */
    if (++vigil->looks < 2) {
        return;
    }
    double cpu_s = cpu_s_of(slot);
    char state = state_of(slot);
    if (state == 'S') {
        vigil->stuck_s += tick_s;
    } else if (state != 'R') {
        vigil->frozen_s += tick_s;
    } else if (vigil->looks > 2) {
        vigil->stuck_s += cpu_s - vigil->cpu_s;
    }
    vigil->cpu_s = cpu_s;
}
