/* entropy.h: numbers that differ each time, for identities and jitter. Never for training. */
#pragma once
#include <stdint.h>
#include <stdlib.h>

#include "common/random.h"

/* Fits a JSON number, and is never 0. */
static inline int64_t sp_random_id(void)
{
    uint64_t bits;
    arc4random_buf(&bits, sizeof bits);
    return (int64_t)((bits & SP_SEED_MASK) | 1);
}

/* In [0, 1). */
static inline double sp_random_unit(void)
{
    return arc4random() * 0x1p-32;
}
