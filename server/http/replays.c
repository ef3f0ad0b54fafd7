/* replays.c: has `steerpool replay` drive a run again, a few at a time.
 *
 * A request gives only digits and numbers, and the child is given them as we have read them. */
#include "server/http/replays.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/chromosome.h"
#include "common/memory.h"
#include "common/random.h"
#include "server/http/child.h"
#include "server/http/routes.h"

enum {
    MAX_RUNNING = 2,
    MAX_QUEUED = 16, /* Those that run among them. */
    PATIENCE_S = 30, /* From the request, so the wait for a turn counts. */
    MAX_TRACE_BYTES = 16 << 20,
    SWEEP_MS = 100,
};

typedef struct replay {
    sp_list in_queue;
    sp_replays *replays;
    sp_request *request; /* Held. */
    json_t *spec;        /* Its own reference: the job may be deleted meanwhile. */
    sp_digits digits;
    sp_physics physics;
    int64_t seed;
    double due_s;
    sp_child *child; /* NULL while it waits for its turn. */
} replay;

struct sp_replays {
    sp_coordinator *coordinator;
    uv_timer_t timer;
    sp_list queue;
    size_t queued;
    size_t max_queued;
    size_t running;
};

static void drop(replay *self)
{
    if (self->child != NULL) {
        sp_child_abandon(self->child);
        self->replays->running--;
    }
    self->replays->queued--;
    sp_list_remove(&self->in_queue);
    sp_request_release(self->request);
    json_decref(self->spec);
    free(self);
}

static void give_up(replay *self, unsigned status, const char *why)
{
    if (self->request->connection != NULL) {
        sp_reply_error(self->request, status, why, NULL);
    }
    drop(self);
}

static void advance(sp_replays *replays);

static void on_done(void *context, sp_buffer *trace, const sp_error *failure)
{
    replay *self = context;
    sp_replays *replays = self->replays;
    self->child = NULL;
    replays->running--;
    if (failure != NULL || self->request->connection == NULL) {
        give_up(self, MHD_HTTP_INTERNAL_SERVER_ERROR, failure != NULL ? failure->message : "");
    } else {
        sp_reply_now(self->request, MHD_HTTP_OK, "application/json", sp_response_of(trace));
        drop(self);
    }
    advance(replays);
}

static void start(replay *self)
{
    char seed[24];
    snprintf(seed, sizeof seed, "%" PRId64, self->seed);
    /* clang-format off */
    const char *argv[] = {"steerpool", "replay", "-", "--for-server", "--out", "-",
                          "--chromosome", self->digits.text, "--run-seed", seed,
                          "--physics", sp_physics_names[self->physics], NULL};
    /* clang-format on */
    sp_child_plan plan = {argv, MAX_TRACE_BYTES, on_done, self};
    sp_buffer job = {0};
    sp_json_write(&job, self->spec);
    sp_error why;
    if (sp_child_start(self->replays->coordinator->loop, &plan, &job, &self->child, &why) < 0) {
        give_up(self, MHD_HTTP_INTERNAL_SERVER_ERROR, why.message);
    } else {
        self->replays->running++;
    }
}

static void advance(sp_replays *replays)
{
    double now = sp_coordinator_now(replays->coordinator);
    SP_LIST_EACH (each, &replays->queue, replay, in_queue) {
        if (now > each->due_s || sp_http_is_abandoned(each->request)) {
            sp_error why;
            sp_fail(&why, SP_EUNAVAILABLE,
                    "the replay was not ready within %d s; `steerpool replay` has no such limit",
                    PATIENCE_S);
            give_up(each, MHD_HTTP_SERVICE_UNAVAILABLE, why.message);
        } else if (each->child == NULL && replays->running < MAX_RUNNING) {
            start(each);
        }
    }
}

static void on_sweep(uv_timer_t *timer)
{
    sp_replays *replays = timer->data;
    advance(replays);
    if (replays->queued == 0) {
        uv_timer_stop(timer);
    }
}

static int read_physics(const sp_request *request, sp_physics *physics, sp_error *err)
{
    const sp_job *job = request->training->job;
    const char *name = sp_request_argument(request, "physics");
    if (job->physics == SP_PHYSICS_EXTERNAL) {
        return sp_fail(err, SP_ECONFLICT,
                       "this job's runs are driven by an outside simulator, which sends no trace");
    }
    bool is_twin = strcmp(name, sp_physics_names[SP_PHYSICS_KINEMATIC]) == 0;
    if (!is_twin && *name != '\0' && strcmp(name, sp_physics_names[job->physics]) != 0) {
        return sp_fail(err, SP_EINPUT, "physics must be kinematic, or the job's own");
    }
    *physics = is_twin ? SP_PHYSICS_KINEMATIC : job->physics;
    return 0;
}

static int read_rules(const sp_request *request, sp_digits *digits, sp_error *err)
{
    const sp_training *training = request->training;
    const sp_progress *progress = &training->plan->progress;
    const char *text = sp_request_argument(request, "chromosome");
    if (*text == '\0') {
        text = sp_json_text_at(training->state == SP_FINISHED ? progress->champion : progress->best,
                               "chromosome");
    }
    sp_chromosome rules = training->job->start;
    if (*text != '\0' && sp_chromosome_parse(&training->job->controller, text, &rules, err) < 0) {
        return sp_fail_at(err, "chromosome");
    }
    *digits = sp_chromosome_digits(&rules);
    return 0;
}

int sp_get_replay(sp_request *request, sp_error *err)
{
    sp_replays *replays = sp_http_replays(request);
    const sp_job *job = request->training->job;
    replay asked = {.replays = replays,
                    .request = request,
                    .seed = (int64_t)sp_held_out_seed(job->seed),
                    .due_s = sp_coordinator_now(request->coordinator) + PATIENCE_S};
    if (read_physics(request, &asked.physics, err) || read_rules(request, &asked.digits, err) ||
        sp_request_whole(request, "seed", 0, SP_JSON_MAX_WHOLE, &asked.seed, err)) {
        return err->code;
    }
    if (replays->queued >= replays->max_queued) {
        return sp_fail(err, SP_EUNAVAILABLE, "%zu replays are waiting already; ask again soon",
                       replays->queued);
    }
    replay *self = sp_alloc(1, sizeof *self);
    *self = asked;
    self->spec = json_incref(job->spec);
    sp_request_hold(request);
    request->has_own_deadline = true;
    sp_list_append(&replays->queue, &self->in_queue);
    replays->queued++;
    uv_timer_start(&replays->timer, on_sweep, 0, SWEEP_MS);
    return 0;
}

sp_replays *sp_replays_start(sp_coordinator *coordinator, size_t max_queued)
{
    sp_replays *replays = sp_alloc(1, sizeof *replays);
    *replays =
        (sp_replays){.coordinator = coordinator, .max_queued = SP_MIN(max_queued, MAX_QUEUED)};
    sp_list_init(&replays->queue);
    uv_timer_init(coordinator->loop, &replays->timer);
    replays->timer.data = replays;
    return replays;
}

static void on_timer_closed(uv_handle_t *timer)
{
    free(timer->data);
}

void sp_replays_stop(sp_replays *replays)
{
    SP_LIST_EACH (each, &replays->queue, replay, in_queue) {
        drop(each);
    }
    uv_close((uv_handle_t *)&replays->timer, on_timer_closed);
}
