/* manager.c: the library's public calls, and the life of its network thread. */
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "common/inference.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/version.h"
#include "runmanager/dispatcher.h"

enum {
    JOIN_S = 2
};

_Static_assert(SP_RM_MAX_AGENTS <= SP_MAX_SLOTS, "an agent is a slot");

struct sp_rm {
    sp_agent *agents;
    int agent_count;
    sp_brief *first_brief;
    sp_standing standing;
    sp_log log;
    bool quiet;

    bool has_thread;
    pthread_t thread;
    uv_loop_t loop;
    uv_async_t wake;
    sp_join join;
    sp_hello hello;
    sp_dispatcher *dispatcher;
    _Atomic bool closing;
    _Atomic int owners; /* The program, and the thread. The last one frees it. */
};

static const sp_log *log_of(const sp_rm *rm)
{
    return rm->quiet ? NULL : &rm->log;
}

static void let_go(sp_rm *rm)
{
    if (--rm->owners > 0) {
        return;
    }
    if (rm->has_thread) {
        uv_loop_close(&rm->loop);
    }
    for (int i = 0; i < rm->agent_count; i++) {
        sp_brief_release(rm->agents[i].seat.orders[0].brief);
        sp_brief_release(rm->agents[i].seat.orders[1].brief);
    }
    sp_brief_release(rm->first_brief);
    free(rm->agents);
    free(rm);
}

static void on_wake(uv_async_t *wake)
{
    sp_rm *rm = wake->data;
    if (rm->closing) {
        sp_dispatcher_close(rm->dispatcher);
        uv_close((uv_handle_t *)wake, NULL);
    } else {
        sp_dispatcher_tend(rm->dispatcher);
    }
}

static void *run_network(void *context)
{
    sp_rm *rm = context;
    pthread_setname_np(pthread_self(), "steerpool");
    /* A batch thread that is woken does not push the frame that woke it off its core. */
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});
    rm->dispatcher =
        sp_dispatcher_open(&rm->loop, &rm->join, &rm->hello, log_of(rm), rm->agents, &rm->standing);
    uv_run(&rm->loop, UV_RUN_DEFAULT);
    let_go(rm);
    return NULL;
}

/* With every signal blocked, it takes none of the program's, and a SIGPIPE harms no one. */
static int create_thread(sp_rm *rm)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    rm->owners++;
    int failure = pthread_create(&rm->thread, NULL, run_network, rm);
    rm->owners -= failure != 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return uv_translate_sys_error(failure);
}

static int start_network(sp_rm *rm, sp_error *err)
{
    int status = uv_loop_init(&rm->loop);
    if (status == 0) {
        rm->wake.data = rm;
        status = uv_async_init(&rm->loop, &rm->wake, on_wake);
        if (status == 0 && (status = create_thread(rm)) < 0) {
            uv_close((uv_handle_t *)&rm->wake, NULL);
            uv_run(&rm->loop, UV_RUN_DEFAULT);
        }
        if (status < 0) {
            uv_loop_close(&rm->loop);
        }
    }
    rm->has_thread = status == 0;
    return status < 0 ? sp_fail(err, SP_ESYSTEM, "cannot start: %s", uv_strerror(status)) : 0;
}

static int introduce(sp_rm *rm, const char *simulator, sp_error *err)
{
    if (*simulator == '\0' || strlen(simulator) > SP_MAX_NAME || !sp_text_is_plain(simulator)) {
        return sp_fail(err, SP_EINPUT, "a simulator's name is 1 to %d bytes of plain UTF-8",
                       SP_MAX_NAME);
    }
    rm->hello = (sp_hello){
        .slots = rm->agent_count, .offers[SP_PHYSICS_EXTERNAL] = true, .model = SP_MODEL_VERSION};
    sp_text_copy(rm->hello.simulator, sizeof rm->hello.simulator, simulator);
    return 0;
}

sp_rm *sp_rm_open(const char *server, const char *simulator, int agents, int flags)
{
    if (agents < 1 || agents > SP_RM_MAX_AGENTS) {
        return NULL;
    }
    sp_rm *rm = sp_alloc(1, sizeof *rm);
    rm->agents = sp_must(aligned_alloc(_Alignof(sp_agent), (size_t)agents * sizeof(sp_agent)));
    rm->agent_count = agents;
    rm->first_brief = sp_brief_default();
    rm->log.program = "steerpool";
    rm->quiet = (flags & SP_RM_QUIET) != 0;
    rm->owners = 1;
    for (int i = 0; i < agents; i++) {
        sp_agent_init(&rm->agents[i], rm->first_brief);
    }

    sp_error err;
    if (introduce(rm, simulator != NULL ? simulator : "default", &err) < 0 ||
        sp_link_find_server(server, NULL, NULL, (flags & SP_RM_NO_TLS) != 0, &rm->join, &err) < 0 ||
        start_network(rm, &err) < 0) {
        sp_log_event(log_of(rm), SP_ERROR, "stopped", "%s", err.message);
        rm->standing.problem = err;
        rm->standing.state = SP_RM_STOPPED;
    }
    return rm;
}

/* A name look-up cannot be cut short, so the thread may have to be left to finish by itself. */
static void stop_network(sp_rm *rm)
{
    rm->closing = true;
    uv_async_send(&rm->wake);
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += JOIN_S;
    if (pthread_timedjoin_np(rm->thread, NULL, &deadline) != 0) {
        pthread_detach(rm->thread);
    }
}

void sp_rm_close(sp_rm *rm)
{
    if (rm == NULL) {
        return;
    }
    for (int i = 0; i < rm->agent_count; i++) {
        sp_agent_cut_leg(&rm->agents[i]);
    }
    if (rm->has_thread) {
        stop_network(rm);
    }
    let_go(rm);
}

static sp_agent *agent_of(const sp_rm *rm, int agent)
{
    return rm != NULL && agent >= 0 && agent < rm->agent_count ? &rm->agents[agent] : NULL;
}

/* Returns `result`, having woken the network thread if the agent has something for it. */
static int pass_on(sp_rm *rm, sp_agent *agent, int result)
{
    if (agent->has_news && rm->has_thread) {
        uv_async_send(&rm->wake);
    }
    agent->has_news = false;
    return result;
}

sp_rm_command sp_rm_steer(const sp_rm *rm, int agent, const sp_rm_senses *senses)
{
    const sp_agent *driver = agent_of(rm, agent);
    if (driver == NULL || senses == NULL) {
        return (sp_rm_command){0};
    }
    const sp_senses sensed = {
        .values = {[SP_TARGET_ANGLE] = senses->target_angle,
                   [SP_TARGET_DISTANCE] = senses->target_distance,
                   [SP_OBSTACLE_ANGLE] = senses->obstacle_angle,
                   [SP_OBSTACLE_DISTANCE] = senses->obstacle_distance,
                   [SP_SPEED] = senses->speed,
                   [SP_OBSTACLE_TIME] =
                       sp_obstacle_time_s(senses->obstacle_distance, senses->speed)},
        .has_obstacle = senses->has_obstacle != 0,
    };
    sp_command command = sp_infer(&driver->brief->job->controller, &driver->rules, &sensed);
    return (sp_rm_command){command.turn,     SP_CURVATURE_PER_TURN * command.turn,
                           command.speed,    command.steer,
                           command.throttle, command.brake};
}

int sp_rm_log(sp_rm *rm, int agent, const sp_rm_step *step)
{
    sp_agent *driver = agent_of(rm, agent);
    return driver != NULL && step != NULL ? pass_on(rm, driver, sp_agent_log(driver, step))
                                          : SP_RM_INVALID;
}

int sp_rm_end(sp_rm *rm, int agent)
{
    sp_agent *driver = agent_of(rm, agent);
    return driver != NULL ? pass_on(rm, driver, sp_agent_end(driver)) : SP_RM_INVALID;
}

int sp_rm_keep(sp_rm *rm, int agent, const char *rules)
{
    sp_agent *driver = agent_of(rm, agent);
    return driver != NULL ? pass_on(rm, driver, sp_agent_keep(driver, rules)) : SP_RM_INVALID;
}

int sp_rm_set_fitness(sp_rm *rm, int agent, double fitness)
{
    sp_agent *driver = agent_of(rm, agent);
    sp_error unused;
    if (driver == NULL ||
        sp_mileage_check(driver->brief->job, &(sp_mileage){.fitness = fitness}, &unused) < 0) {
        return SP_RM_INVALID;
    }
    driver->totals.fitness = fitness;
    driver->totals.has_fitness = true;
    return 0;
}

int sp_rm_get_run(const sp_rm *rm, int agent, sp_rm_run *run)
{
    const sp_agent *driver = agent_of(rm, agent);
    if (driver == NULL || run == NULL) {
        return SP_RM_INVALID;
    }
    *run = sp_agent_run(driver);
    return 0;
}

double sp_rm_param(const sp_rm *rm, int agent, const char *key, double fallback)
{
    const sp_agent *driver = agent_of(rm, agent);
    double value = driver != NULL ? sp_json_number_at(driver->brief->job->params, key) : NAN;
    return isnan(value) ? fallback : value;
}

int sp_rm_state(const sp_rm *rm)
{
    return rm != NULL ? rm->standing.state : SP_RM_STOPPED;
}

const char *sp_rm_problem(const sp_rm *rm)
{
    if (rm == NULL) {
        return "there must be from 1 to 512 agents";
    }
    return rm->standing.state == SP_RM_STOPPED ? rm->standing.problem.message : "";
}
