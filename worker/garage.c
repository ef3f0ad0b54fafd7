/* garage.c: keeps jobs and their simulations between tasks. */
#include "worker/garage.h"

#include <string.h>

#include "common/memory.h"
#include "worker/external/external.h"

static void empty_bay(sp_bay *bay)
{
    for (int physics = 0; physics < SP_PHYSICS_COUNT; physics++) {
        if (bay->sims[physics] != NULL) {
            bay->sims[physics]->close(bay->sims[physics]);
        }
    }
    sp_job_free(bay->job);
    *bay = (sp_bay){0};
}

int sp_garage_select(sp_garage *garage, const json_t *message, sp_error *err)
{
    int64_t key = sp_json_whole_at(message, "job");
    size_t at = 0;
    while (at + 1 < SP_COUNT(garage->bays) && garage->bays[at].key != key) {
        at++;
    }
    sp_bay bay = garage->bays[at];
    memmove(&garage->bays[1], &garage->bays[0], at * sizeof bay);
    int status = 0;
    if (bay.job == NULL || bay.key != key) {
        empty_bay(&bay);
        bay.key = key;
        status = sp_job_read(json_object_get(message, "spec"), &bay.job, err);
    }
    garage->bays[0] = bay;
    return status;
}

/* A user's simulator may be a whole game, so jobs share one where they can. NULL if none fits. */
static sp_sim *take_over_external(sp_garage *garage)
{
    for (size_t i = 1; i < SP_COUNT(garage->bays); i++) {
        sp_sim *sim = garage->bays[i].sims[SP_PHYSICS_EXTERNAL];
        if (sim != NULL && sp_external_hand_over(sim, garage->bays[0].job)) {
            garage->bays[i].sims[SP_PHYSICS_EXTERNAL] = NULL;
            return sim;
        }
    }
    return NULL;
}

int sp_garage_sim(sp_garage *garage, sp_physics physics, const sp_slot_settings *settings,
                  sp_sim **sim, sp_error *err)
{
    sp_bay *bay = &garage->bays[0];
    *sim = bay->sims[physics];
    if (*sim == NULL && physics == SP_PHYSICS_EXTERNAL) {
        *sim = take_over_external(garage);
    }
    int status = 0;
    if (*sim == NULL && physics != SP_PHYSICS_EXTERNAL) {
        status = sp_sim_open(bay->job, physics, sim, err);
    } else if (*sim == NULL && settings->command == NULL) {
        status = sp_fail(err, SP_EINPUT, "this worker has no simulator: it needs --exec");
    } else if (*sim == NULL) {
        status = sp_external_open(bay->job, settings->command, settings->run_timeout_s, sim, err);
    }
    bay->sims[physics] = status == 0 ? *sim : NULL;
    return status;
}

void sp_garage_free(sp_garage *garage)
{
    for (size_t i = 0; i < SP_COUNT(garage->bays); i++) {
        empty_bay(&garage->bays[i]);
    }
}
