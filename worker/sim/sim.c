/* sim.c: opens a job's simulation: an engine for each course, and each run sent to its own. */
#include <stdlib.h>

#include "common/memory.h"
#include "worker/sim/engine.h"

typedef struct tour {
    sp_sim sim; /* First, so that a pointer to either is one to both. */
    const sp_job *job;
    size_t engine_count;
    sp_engine *engines[2 * SP_MAX_COURSES];
} tour;

/* Stands between the caller's watcher and an engine that drives some of the runs. */
typedef struct relay {
    const sp_watcher *watcher;
    size_t *numbers; /* Of those runs, among them all. */
    bool must_stop;
} relay;

static sp_wish relay_wish(void *context, double driven_s)
{
    relay *r = context;
    sp_wish wish = r->watcher->wish(r->watcher->context, driven_s);
    r->must_stop = r->must_stop || wish == SP_HAND_BACK || wish == SP_ABANDON;
    return wish;
}

static void relay_leg(void *context, size_t run, const sp_mileage *totals, const void *checkpoint,
                      size_t size)
{
    const relay *r = context;
    r->watcher->leg(r->watcher->context, r->numbers[run], totals, checkpoint, size);
}

static void relay_end(void *context, size_t run, const sp_mileage *totals, const char *failure)
{
    const relay *r = context;
    r->watcher->end(r->watcher->context, r->numbers[run], totals, failure);
}

static void drive_tour(sp_sim *sim, const sp_run *runs, size_t count, const sp_watcher *watcher)
{
    const tour *t = (const tour *)sim;
    sp_run *own = sp_alloc(count, sizeof *own);
    relay r = {.watcher = watcher, .numbers = sp_alloc(count, sizeof *r.numbers)};
    const sp_watcher relayed = {&r, watcher->every_leg, watcher->wish != NULL ? relay_wish : NULL,
                                watcher->leg != NULL ? relay_leg : NULL, relay_end};
    for (size_t course = 0; course < t->engine_count && !r.must_stop; course++) {
        size_t own_count = 0;
        for (size_t i = 0; i < count; i++) {
            if (sp_job_course_of(t->job, runs[i].seed) == course) {
                r.numbers[own_count] = i;
                own[own_count++] = runs[i];
            }
        }
        sp_engine_drive(&t->engines[course]->sim, own, own_count, &relayed);
    }
    free(r.numbers);
    free(own);
}

static void close_tour(sp_sim *sim)
{
    tour *t = (tour *)sim;
    for (size_t i = 0; i < t->engine_count; i++) {
        t->engines[i]->sim.close(&t->engines[i]->sim);
    }
    free(t);
}

int sp_sim_open(const sp_job *job, sp_physics physics, sp_sim **sim, sp_error *err)
{
    tour *t = sp_alloc(1, sizeof *t);
    *t = (tour){.sim = {drive_tour, close_tour}, .job = job};
    *sim = NULL;
    for (size_t i = 0; i < job->course_count + job->held_out_count; i++, t->engine_count++) {
        if (sp_engine_open(job, &job->courses[i], physics, &t->engines[i], err) < 0) {
            close_tour(&t->sim);
            return err->code;
        }
    }
    *sim = &t->sim;
    return 0;
}

static sp_wish abandon(void *context, double driven_s)
{
    (void)context, (void)driven_s;
    return SP_ABANDON;
}

static void keep_failure(void *context, size_t run, const sp_mileage *totals, const char *failure)
{
    (void)run;
    if (totals->ending == SP_FAILED) {
        sp_fail(context, SP_EINPUT, "%s", failure);
    }
}

int sp_sim_check(const sp_job *job, sp_error *err)
{
    if (job->physics == SP_PHYSICS_EXTERNAL) {
        return 0;
    }
    sp_sim *sim;
    int status = sp_sim_open(job, job->physics, &sim, err);
    if (sim == NULL) {
        return status;
    }
    err->code = 0;
    const tour *t = (const tour *)sim;
    for (size_t i = 0; i < t->engine_count && err->code == 0; i++) {
        const sp_watcher watcher = {.context = err, .wish = abandon, .end = keep_failure};
        sp_engine_drive(&t->engines[i]->sim, &(sp_run){.rules = &job->start}, 1, &watcher);
    }
    sim->close(sim);
    return err->code;
}
