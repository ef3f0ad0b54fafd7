/* clock.h: the one clock that decisions use. Setting the date does not move it. */
#pragma once
#include <time.h>

static inline double sp_clock_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
