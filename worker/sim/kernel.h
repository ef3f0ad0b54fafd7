/* kernel.h: the arithmetic of one control step, for all the lanes of a pack at once.
 *
 * The stages run in the order given. Those that return lanes name the driving ones that need the
 * engine's attention. Every kernel gives the same bits. */
#pragma once
#include "worker/sim/model.h"

typedef struct sp_kernel {
    /* Fuzzy inference: from what was sensed to a command. */
    void (*steer)(const sp_model *model, sp_pack *pack);
    /* Kinematic physics. Returns those that have left their cell. */
    sp_lanes (*move)(const sp_model *model, sp_pack *pack);
    /* Finds the nearest obstacles in the slots. Returns those that touch one. */
    sp_lanes (*sense)(const sp_model *model, sp_pack *pack);
    /* Adds to the leg. Returns those that have finished it, reached their aim or got stuck. */
    sp_lanes (*tally)(const sp_model *model, sp_pack *pack);
} sp_kernel;

extern const sp_kernel sp_kernel_portable, sp_kernel_avx2, sp_kernel_avx512;

/* The kernel that STEERPOOL_SIMD names, or else the widest that this CPU can run. */
int sp_kernel_choose(const sp_kernel **kernel, sp_error *err);
