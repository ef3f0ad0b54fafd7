/* garage.h: the jobs that a slot has driven lately, with their simulations kept ready. */
#pragma once
#include "proto/protocol.h"
#include "worker/sim/sim.h"
#include "worker/slot.h"

typedef struct sp_bay {
    int64_t key;
    sp_job *job;
    sp_sim *sims[SP_PHYSICS_COUNT]; /* Opened when first asked for. */
} sp_bay;

/* A zeroed one is empty and ready. */
typedef struct sp_garage {
    sp_bay bays[SP_KEPT_JOBS]; /* The current job first, then by how lately they were used. */
} sp_garage;

/* Makes the job of a `job` message the current one. */
int sp_garage_select(sp_garage *garage, const json_t *message, sp_error *err);

/* The current job's simulation, borrowed until the next selection. */
int sp_garage_sim(sp_garage *garage, sp_physics physics, const sp_slot_settings *settings,
                  sp_sim **sim, sp_error *err);

void sp_garage_free(sp_garage *garage);
