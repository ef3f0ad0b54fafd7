/* objective.c: our simulator as a function from digits to fitness, for searches in Python. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/chromosome.h"
#include "common/fitness.h"
#include "common/memory.h"
#include "common/random.h"
#include "worker/sim/sim.h"

typedef struct objective {
    sp_job *job;
    sp_sim *sim;
} objective;

objective *objective_open(const char *job_text);
int objective_score(objective *self, const char *digits, const uint64_t *seeds, size_t count,
                    size_t runs_each, double *fitness);
uint64_t objective_held_out_seed(const objective *self);
void objective_close(objective *self);

/* NULL if the job is refused. */
objective *objective_open(const char *job_text)
{
    objective *self = sp_alloc(1, sizeof *self);
    json_t *spec = NULL;
    sp_error err;
    if (sp_json_parse(job_text, strlen(job_text), &spec, &err) < 0 ||
        sp_job_read(spec, &self->job, &err) < 0 ||
        sp_sim_open(self->job, self->job->physics, &self->sim, &err) < 0) {
        fprintf(stderr, "%s\n", err.message);
        objective_close(self);
        self = NULL;
    }
    json_decref(spec);
    return self;
}

static void keep_totals(void *context, size_t run, const sp_mileage *totals, const char *failure)
{
    (void)failure;
    ((sp_mileage *)context)[run] = *totals;
}

/* Scores `count` chromosomes, given end to end, in one batch that keeps the SIMD lanes full. */
int objective_score(objective *self, const char *digits, const uint64_t *seeds, size_t count,
                    size_t runs_each, double *fitness)
{
    size_t length = self->job->start.length;
    sp_chromosome *rules = sp_alloc(count, sizeof *rules);
    sp_run *runs = sp_alloc(count * runs_each, sizeof *runs);
    sp_mileage *totals = sp_alloc(count * runs_each, sizeof *totals);
    int status = 0;
    for (size_t i = 0; i < count && status == 0; i++) {
        sp_digits one = {0};
        sp_error err;
        memcpy(one.text, digits + i * length, length);
        status = sp_chromosome_parse(&self->job->controller, one.text, &rules[i], &err);
        for (size_t run = 0; run < runs_each; run++) {
            runs[i * runs_each + run] = (sp_run){.rules = &rules[i], .seed = seeds[i] + run};
        }
    }
    if (status == 0) {
        self->sim->drive(self->sim, runs, count * runs_each,
                         &(sp_watcher){.context = totals, .end = keep_totals});
        for (size_t i = 0; i < count; i++) {
            fitness[i] = sp_score_runs(self->job, totals + i * runs_each, runs_each).fitness;
        }
    }
    free(totals);
    free(runs);
    free(rules);
    return status;
}

uint64_t objective_held_out_seed(const objective *self)
{
    return sp_held_out_seed(self->job->seed);
}

void objective_close(objective *self)
{
    if (self->sim != NULL) {
        self->sim->close(self->sim);
    }
    sp_job_free(self->job);
    free(self);
}
