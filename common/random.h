/* random.h: keyed random streams. A draw depends on its key and index, never on call order. */
#pragma once
#include <stddef.h>
#include <stdint.h>

#define SP_SEED_MASK ((UINT64_C(1) << 53) - 1) /* Seeds fit a JSON number in any language. */
#define SP_HELD_OUT (UINT64_C(1) << 52) /* Set in the seeds of held-out runs, and no others. */

/* What a stream is for. The values are part of the model: add, and never renumber. */
typedef enum sp_purpose {
    SP_FOR_LAYOUT = 1,   /* Where a course's obstacles stand. */
    SP_FOR_ROUTE = 2,    /* A run's start and waypoints. */
    SP_FOR_BREEDING = 3, /* Crossover and mutation. */
    SP_FOR_TRAINING = 4, /* Seeds of the search's runs. */
    SP_FOR_PROBING = 5,  /* Seeds that score the best so far. */
    SP_FOR_PICKING = 6,  /* Seeds that choose among finalists. */
    SP_FOR_HOLDOUT = 7,  /* Seeds that score champion and baseline. */
} sp_purpose;

typedef struct sp_stream {
    uint64_t key;
} sp_stream;

/* The output function of SplitMix64 (Steele, Lea and Flood, 2014). */
static inline uint64_t sp_mix(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

static inline uint64_t sp_stream_bits_at(sp_stream stream, uint64_t index)
{
    return sp_mix(stream.key + (index + 1) * UINT64_C(0x9e3779b97f4a7c15));
}

/* An independent stream below this one, such as a generation's or an individual's. */
static inline sp_stream sp_stream_branch(sp_stream stream, uint64_t label)
{
    return (sp_stream){sp_mix(sp_stream_bits_at(stream, label))};
}

static inline sp_stream sp_stream_for(uint64_t seed, sp_purpose purpose)
{
    return sp_stream_branch((sp_stream){sp_mix(seed)}, purpose);
}

/* In [0, 1). */
static inline double sp_stream_uniform_at(sp_stream stream, uint64_t index)
{
    return (double)(sp_stream_bits_at(stream, index) >> 11) * 0x1p-53;
}

/* From 0 to bound - 1. */
static inline uint32_t sp_stream_below_at(sp_stream stream, uint64_t index, uint32_t bound)
{
    return (uint32_t)((sp_stream_bits_at(stream, index) >> 32) * bound >> 32);
}

/* The seed of the first run in a series that this stream stands for. No such series is held out. */
static inline uint64_t sp_stream_seed(sp_stream stream)
{
    return stream.key & (SP_HELD_OUT / 2 - 1);
}

/* The seed of the first of the runs that score a job's champion and baseline. */
static inline uint64_t sp_held_out_seed(uint64_t job_seed)
{
    return SP_HELD_OUT | sp_stream_seed(sp_stream_for(job_seed, SP_FOR_HOLDOUT));
}

/* A series of runs takes consecutive seeds; a run hashes its own before it draws. */
static inline uint64_t sp_run_seed(uint64_t first_seed, uint64_t run)
{
    return (first_seed + run) & SP_SEED_MASK;
}

/* Folds bytes into a hash that tells accidents apart. It is no defence against forgery. */
static inline uint64_t sp_hash(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    }
    return sp_mix(hash + size);
}
