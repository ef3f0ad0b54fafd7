/* fuzz_checkpoint.c: a forged checkpoint cannot crash or hang a simulation.
 *
 * The input picks a physics, and then patches a real checkpoint: two bytes of place and one of
 * value at a time. The result is sealed again, so that it gets past the check against accidents. */
#include <math.h>

#include "common/memory.h"
#include "tests/fuzz/fuzz.h"
#include "worker/sim/engine.h"

typedef struct subject {
    sp_job *job;
    sp_sim *sim;
    sp_buffer checkpoint; /* Without its seal. */
    int ends;
} subject;

static void keep_first(void *context, size_t run, const sp_mileage *totals, const void *checkpoint,
                       size_t size)
{
    (void)run;
    (void)totals;
    subject *self = context;
    if (self->checkpoint.size == 0) {
        sp_buffer_add(&self->checkpoint, checkpoint, size - sizeof(uint64_t));
    }
}

static void count_end(void *context, size_t run, const sp_mileage *totals, const char *failure)
{
    (void)run;
    assert(totals->ending == SP_FAILED
               ? failure != NULL
               : isfinite(totals->distance_m + totals->progress_m + totals->crash));
    ((subject *)context)->ends++;
}

static void drive(subject *self, const sp_run *run)
{
    self->ends = 0;
    self->sim->drive(
        self->sim, run, 1,
        &(sp_watcher){.context = self, .every_leg = true, .leg = keep_first, .end = count_end});
    assert(self->ends == 1);
}

static void prepare(subject *self, const char *physics)
{
    sp_buffer text = {0};
    sp_buffer_printf(&text,
                     "{\"name\": \"a\", \"physics\": \"%s\","
                     " \"course\": {\"run_s\": 1.2, \"leg_s\": 1}}",
                     physics);
    self->job = good_job(text.data);
    sp_buffer_free(&text);
    sp_error err;
    int status = sp_sim_open(self->job, self->job->physics, &self->sim, &err);
    assert(status == 0);
    drive(self, &(sp_run){.rules = &self->job->start});
    assert(self->checkpoint.size > 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static subject subjects[2];
    if (size == 0) {
        return 0;
    }
    subject *self = &subjects[data[0] & 1];
    if (self->job == NULL) {
        prepare(self, data[0] & 1 ? "ode" : "kinematic");
    }
    sp_buffer forged = {0};
    sp_buffer_add(&forged, self->checkpoint.data, self->checkpoint.size);
    for (size_t at = 1; at + 3 <= size; at += 3) {
        forged.data[(size_t)(data[at] << 8 | data[at + 1]) % forged.size] = (char)data[at + 2];
    }
    sp_buffer_truncate(&forged, data[0] & 2 ? size : forged.size);

    sp_run run = {.rules = &self->job->start};
    uint64_t identity = sp_checkpoint_identity(self->job, self->job->physics);
    uint64_t seal = sp_checkpoint_seal(identity, &run, forged.data, forged.size);
    sp_buffer_add(&forged, &seal, sizeof seal);
    run.checkpoint = forged.data;
    run.checkpoint_size = forged.size;
    drive(self, &run);
    sp_buffer_free(&forged);
    return 0;
}
