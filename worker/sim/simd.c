/* simd.c: picks the kernel for this CPU. */
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "worker/sim/kernel.h"
#include "worker/sim/sim.h"

static const char *const names[] = {"scalar", "avx2", "avx512"};

/* NULL if this CPU cannot run it. */
static const sp_kernel *kernel_at(size_t level)
{
#if defined(__x86_64__)
    if (level == 2 && __builtin_cpu_supports("avx512f")) {
        return &sp_kernel_avx512;
    }
    if (level == 1 && __builtin_cpu_supports("avx2")) {
        return &sp_kernel_avx2;
    }
#endif
    return level == 0 ? &sp_kernel_portable : NULL;
}

static int choose_level(sp_error *err)
{
    const char *forced = getenv("STEERPOOL_SIMD");
    bool is_forced = forced != NULL && forced[0] != '\0';
    for (size_t level = SP_COUNT(names); level-- > 0;) {
        if (is_forced && strcmp(forced, names[level]) != 0) {
            continue;
        }
        if (kernel_at(level) != NULL) {
            return (int)level;
        }
        if (is_forced) {
            return sp_fail(err, SP_EINPUT,
                           "STEERPOOL_SIMD is %s, which this CPU lacks; unset it to use the best "
                           "that it has",
                           forced);
        }
    }
    return sp_fail(err, SP_EINPUT, "STEERPOOL_SIMD must be scalar, avx2 or avx512, not \"%.32s\"",
                   is_forced ? forced : "");
}

int sp_kernel_choose(const sp_kernel **kernel, sp_error *err)
{
    int level = choose_level(err);
    *kernel = level < 0 ? NULL : kernel_at((size_t)level);
    return SP_MIN(level, 0);
}

int sp_sim_simd(const char **name, sp_error *err)
{
    int level = choose_level(err);
    *name = level < 0 ? NULL : names[level];
    return SP_MIN(level, 0);
}
