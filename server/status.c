/* status.c: a job's status as users see it, with an estimate of the time left. */
#include "server/training.h"

#include <inttypes.h>
#include <math.h>

#include "common/memory.h"

/* NaN until it can be told. */
static double seconds_left(const sp_training *self)
{
    /* Until one has been measured: ODE's runs may not have begun when the twin's are under way. */
    static const double usual_run_s[SP_PHYSICS_COUNT] = {
        [SP_PHYSICS_ODE] = 0.08, [SP_PHYSICS_KINEMATIC] = 5e-5, [SP_PHYSICS_EXTERNAL] = NAN};
    if (self->state != SP_RUNNING || self->slots == 0 || self->round == NULL ||
        self->number != self->last_number) {
        return self->state == SP_FINISHED ? 0 : NAN;
    }
    double runs[SP_PHYSICS_COUNT];
    for (sp_physics physics = 0; physics < SP_PHYSICS_COUNT; physics++) {
        runs[physics] = self->plan->progress.runs_ahead[physics];
    }
    for (size_t i = 0; i < self->plan->count; i++) {
        const sp_individual *individual = &self->plan->individuals[i];
        for (uint32_t run = 0; run < individual->runs; run++) {
            runs[individual->physics] -= self->round->states[individual->first_run + run].ended;
        }
    }
    double work_s = 0;
    for (sp_physics physics = 0; physics < SP_PHYSICS_COUNT; physics++) {
        double run_s = sp_training_run_s(self, physics);
        if (runs[physics] > 0) {
            work_s += runs[physics] * (run_s > 0 ? run_s : usual_run_s[physics]);
        }
    }
    double left_s = work_s / (double)SP_MIN(self->slots, SP_MAX(self->plan->runs, 1));
    if (self->plan->progress.searching) {
        left_s = fmin(left_s, SP_MAX(self->job->stop.seconds - self->seconds, 0));
    }
    return isfinite(left_s) ? left_s : NAN;
}

static json_t *advice(const sp_training *self)
{
    const sp_job *job = self->job;
    sp_buffer text = {0};
    bool workers_may_be_coming = self->slots == 0 && self->clocked_at_s - self->running_since_s < 2;
    if (self->state != SP_RUNNING || workers_may_be_coming) {
        return json_null();
    }
    if (self->slots == 0 && job->physics == SP_PHYSICS_EXTERNAL) {
        sp_buffer_printf(
            &text,
            "no worker offers the simulator \"%s\"; start your program, or a worker with --exec",
            job->simulator);
    } else if (self->slots == 0) {
        sp_buffer_puts(&text, "no worker that can drive this job is connected");
    } else if (self->plan->progress.searching && self->slots * 3 > (int64_t)self->plan->runs * 4) {
        /* Up to a quarter are well kept for probes and checks. */
        sp_buffer_printf(&text,
                         "%" PRId64 " of %" PRId64 " slots idle, as a generation has only %u runs; "
                         "a larger search.population or search.runs would use them",
                         self->slots - self->plan->runs, self->slots, self->plan->runs);
    }
    json_t *json = sp_json_text(text.data);
    sp_buffer_free(&text);
    return json;
}

static json_t *or_null(json_t *value)
{
    return value != NULL ? json_incref(value) : json_null();
}

json_t *sp_training_status(sp_training *self)
{
    sp_training_clock(self);
    const sp_progress *progress = &self->plan->progress;
    bool finished = self->state == SP_FINISHED;
    bool redoing = self->number != self->last_number;
    /* Between a larger stop and the reading of its round, the plan is still the finished one. */
    bool extending = self->plan->count == 0 && !finished;
    double left_s = seconds_left(self);
    const char *stage = extending ? "searching" : progress->stage;

    json_t *json = json_object();
    sp_json_set(json, "name", json_string(self->job->name));
    sp_json_set(json, "state", json_string(sp_job_state_names[self->state]));
    sp_json_set(json, "reason", sp_json_text(self->reason));
    sp_json_set(json, "stage", json_string(redoing ? "redoing" : stage));
    sp_json_set(json, "physics", json_string(sp_physics_names[self->job->physics]));
    sp_json_set(json, "generations", json_integer(progress->generations));
    sp_json_set(json, "runs", json_integer(progress->runs));
    sp_json_set(json, "seconds", json_real(self->seconds));
    sp_json_set(json, "seconds_left", sp_json_number(left_s));
    sp_json_set(json, "progress",
                sp_json_number(finished ? 1 : self->seconds / (self->seconds + left_s)));
    sp_json_set(json, "slots", json_integer(self->slots));
    sp_json_set(json, "best", or_null(progress->best));
    sp_json_set(json, "champion", or_null(finished ? progress->champion : NULL));
    sp_json_set(json, "baseline", or_null(progress->baseline));
    sp_json_set(json, "twin", or_null(progress->twin));
    sp_json_set(json, "notes", json_copy(self->notes));
    sp_json_set(json, "advice", advice(self));
    sp_json_set(json, "model_version", json_integer(self->model_version));
    return json;
}
