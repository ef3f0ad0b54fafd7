/* plain.h: one vehicle's run as a careful C programmer would first write it: scalar, in single
 * precision, with libm, and with the same spatial index as the engine. */
#pragma once
#include "common/mileage.h"
#include "worker/sim/draws.h"
#include "worker/sim/index.h"
#include "worker/sim/model.h"

typedef struct sp_plain {
    sp_model model;
    sp_layout layout;
    sp_index index;
    const sp_controller *controller;
    const sp_chromosome *rules;

    sp_draws draws;
    sp_mileage totals;
    sp_shape body;
    float speed_mps;
    sp_point goal, anchor;
    uint32_t still_steps;
    float deepest_m;

    sp_gap nearest;
    float obstacle_gap_m, obstacle_rad;
    float turn, pace;
} sp_plain;

void sp_plain_init(sp_plain *plain, const sp_job *job, const sp_chromosome *rules);
void sp_plain_free(sp_plain *plain);

void sp_plain_start(sp_plain *plain, uint64_t seed);
void sp_plain_steer(sp_plain *plain);
void sp_plain_sense(sp_plain *plain);

/* Counts a step that began at `from`. False when the run has ended. */
bool sp_plain_tally(sp_plain *plain, sp_point from);
