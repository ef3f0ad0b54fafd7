/* faulty_sim.c: stands between a worker and its simulation, and spoils what the environment says.
 *
 * FAULT is crash, hang, lie or reference. FAULT_RULES, if set, is the only rule base affected.
 * FAULT_SWITCH, if set, is a file: the fault is there only while the file is. */
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/chromosome.h"
#include "common/memory.h"
#include "worker/sim/sim.h"

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
int __real_sp_sim_open(const sp_job *job, sp_physics physics, sp_sim **sim, sp_error *err);
int __wrap_sp_sim_open(const sp_job *job, sp_physics physics, sp_sim **sim, sp_error *err);
int __real_sp_sim_reference(uint64_t *hash, sp_error *err);
int __wrap_sp_sim_reference(uint64_t *hash, sp_error *err);

typedef struct faulty_sim {
    sp_sim sim;
    sp_sim *real;
    const sp_run *runs;
    const sp_watcher *watcher;
} faulty_sim;

static bool strikes(const char *fault, const sp_chromosome *rules)
{
    const char *chosen = getenv("FAULT");
    const char *victim = getenv("FAULT_RULES");
    const char *file = getenv("FAULT_SWITCH");
    return chosen != NULL && strcmp(chosen, fault) == 0 &&
           (file == NULL || access(file, F_OK) == 0) &&
           (victim == NULL || rules == NULL ||
            strcmp(victim, sp_chromosome_digits(rules).text) == 0);
}

static sp_wish on_wish(void *context, double driven_s)
{
    const sp_watcher *watcher = ((faulty_sim *)context)->watcher;
    return watcher->wish(watcher->context, driven_s);
}

static void on_leg(void *context, size_t run, const sp_mileage *totals, const void *checkpoint,
                   size_t size)
{
    const sp_watcher *watcher = ((faulty_sim *)context)->watcher;
    watcher->leg(watcher->context, run, totals, checkpoint, size);
}

static void on_end(void *context, size_t run, const sp_mileage *totals, const char *failure)
{
    const faulty_sim *self = context;
    const sp_chromosome *rules = self->runs[run].rules;
    if (strikes("crash", rules)) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0});
        abort();
    }
    while (strikes("hang", rules)) {
        pause();
    }
    sp_mileage told = *totals;
    told.crash += strikes("lie", rules) ? 0.5 : 0;
    self->watcher->end(self->watcher->context, run, &told, failure);
}

static void drive(sp_sim *sim, const sp_run *runs, size_t count, const sp_watcher *watcher)
{
    faulty_sim *self = (faulty_sim *)sim;
    self->runs = runs;
    self->watcher = watcher;
    sp_watcher between = {.context = self,
                          .every_leg = watcher->every_leg,
                          .wish = on_wish,
                          .leg = on_leg,
                          .end = on_end};
    self->real->drive(self->real, runs, count, &between);
}

static void close_sim(sp_sim *sim)
{
    faulty_sim *self = (faulty_sim *)sim;
    self->real->close(self->real);
    free(self);
}

int __wrap_sp_sim_open(const sp_job *job, sp_physics physics, sp_sim **sim, sp_error *err)
{
    char process[16] = "";
    prctl(PR_GET_NAME, process);
    int status = __real_sp_sim_open(job, physics, sim, err);
    if (status == 0 && strcmp(process, "steerpool-slot") == 0) {
        faulty_sim *self = sp_alloc(1, sizeof *self);
        *self = (faulty_sim){.sim = {.drive = drive, .close = close_sim}, .real = *sim};
        *sim = &self->sim;
    }
    return status;
}

int __wrap_sp_sim_reference(uint64_t *hash, sp_error *err)
{
    int status = __real_sp_sim_reference(hash, err);
    *hash ^= strikes("reference", NULL);
    return status;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
