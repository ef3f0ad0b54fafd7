/* agent.c: turns an agent's steps into legs and runs. */
#include "runmanager/agent.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "common/rules/rules.h"

#define LEG_M 25.0
#define LEG_S 5.0
#define CONTACT_M 1.0
#define ROUNDING_S 1e-6 /* So that 3600 frames of 1/60 s make a minute. */

static void start_run(sp_agent *agent, uint64_t order, const sp_mileage *from)
{
    agent->order = order;
    agent->totals = agent->last_leg = from != NULL ? *from : (sp_mileage){0};
    agent->deepest_m = 0;
}

static void set_rules(sp_agent *agent, const sp_chromosome *rules)
{
    agent->rules = *rules;
    agent->digits = sp_chromosome_digits(rules);
}

void sp_agent_init(sp_agent *agent, const sp_brief *first)
{
    *agent = (sp_agent){.brief = first, .last_fitness = NAN};
    set_rules(agent, &first->job->start);
}

static int take_order(sp_agent *agent)
{
    sp_seat *seat = &agent->seat;
    uint64_t number = seat->offered;
    if (number == seat->taken || seat->kept) {
        return 0;
    }
    const sp_order *order = &seat->orders[number % 2];
    agent->brief = order->brief;
    set_rules(agent, &order->rules);
    start_run(agent, number, &order->start);
    seat->taken = number;
    return SP_RM_HANDED;
}

/* With no room the leg is left out. Nothing is lost, as the next one's totals include it. */
void sp_agent_cut_leg(sp_agent *agent)
{
    sp_seat *seat = &agent->seat;
    if (agent->totals.steps == agent->last_leg.steps) {
        return;
    }
    agent->totals.legs++;
    agent->last_leg = agent->totals;
    uint64_t waiting = seat->legs_written - seat->legs_read;
    if (agent->order != 0 && waiting < SP_SEAT_LEGS) {
        seat->legs[seat->legs_written % SP_SEAT_LEGS] = (sp_seat_leg){agent->order, agent->totals};
        seat->legs_written++;
        agent->has_news |= waiting == SP_SEAT_LEGS / 2;
    }
}

static int end_run(sp_agent *agent, sp_ending ending)
{
    agent->totals.legs++;
    agent->totals.ending = ending;
    agent->last_fitness = sp_run_fitness(agent->brief->job, &agent->totals);
    if (agent->order != 0) {
        agent->seat.result = agent->totals;
        agent->seat.ended = agent->order;
        agent->has_news = true;
    }
    start_run(agent, 0, NULL);
    return SP_RM_ENDED;
}

static void add_intrusion(sp_mileage *totals, double *deepest_m, const sp_rm_step *step,
                          sp_measure measure)
{
    double depth_m = SP_MAX(step->intrusion_m, 0);
    if (measure == SP_MEASURE_PRINTED) {
        totals->crash += depth_m * depth_m * step->time_s;
    } else if (depth_m > *deepest_m) {
        totals->crash += depth_m * depth_m - *deepest_m * *deepest_m;
    }
    totals->collisions += depth_m >= CONTACT_M && *deepest_m < CONTACT_M;
    *deepest_m = depth_m > 0 ? SP_MAX(*deepest_m, depth_m) : 0;
}

/* Refuses a step that would make totals which the server refuses. */
static bool add_step(sp_agent *agent, const sp_rm_step *step)
{
    const sp_job *job = agent->brief->job;
    sp_mileage totals = agent->totals;
    double deepest_m = agent->deepest_m;
    totals.time_s += step->time_s;
    totals.distance_m += step->distance_m;
    totals.progress_m += step->progress_m;
    totals.arrivals += (uint32_t)step->arrivals;
    totals.steps++;
    add_intrusion(&totals, &deepest_m, step, job->fitness.measure);

    sp_error unused;
    if (step->time_s < 0 || step->distance_m < 0 || step->arrivals < 0 ||
        isnan(step->intrusion_m) || sp_mileage_check(job, &totals, &unused) < 0) {
        return false;
    }
    agent->totals = totals;
    agent->deepest_m = deepest_m;
    return true;
}

int sp_agent_log(sp_agent *agent, const sp_rm_step *step)
{
    if (!add_step(agent, step)) {
        return SP_RM_INVALID;
    }
    /* Only a sign of life, so it needs no ordering. The first may be what an order waits for. */
    uint64_t steps = atomic_load_explicit(&agent->seat.steps, memory_order_relaxed);
    atomic_store_explicit(&agent->seat.steps, steps + 1, memory_order_relaxed);
    agent->has_news |= steps == 0;

    int events = 0;
    const sp_mileage *totals = &agent->totals;
    if (totals->time_s + ROUNDING_S >= agent->brief->job->course.run_s) {
        events = end_run(agent, SP_TIME_UP);
    } else if (totals->time_s + ROUNDING_S >= agent->last_leg.time_s + LEG_S ||
               totals->distance_m >= agent->last_leg.distance_m + LEG_M) {
        sp_agent_cut_leg(agent);
    }
    return events | take_order(agent);
}

/* A run that has not begun cannot end: the call was meant for the one that has just run out. */
int sp_agent_end(sp_agent *agent)
{
    bool has_begun = agent->totals.steps > 0 || agent->totals.has_fitness;
    int events = has_begun ? end_run(agent, SP_STUCK) : 0;
    return events | take_order(agent);
}

int sp_agent_keep(sp_agent *agent, const char *rules)
{
    if (rules != NULL) {
        sp_chromosome read;
        sp_error unused;
        if (sp_rules_read(&agent->brief->job->controller, rules, strlen(rules), &read, &unused) <
            0) {
            return SP_RM_INVALID;
        }
        sp_agent_cut_leg(agent);
        set_rules(agent, &read);
        start_run(agent, 0, NULL);
    }
    agent->seat.kept = rules != NULL;
    agent->has_news = true;
    return 0;
}

sp_rm_run sp_agent_run(const sp_agent *agent)
{
    const sp_job *job = agent->brief->job;
    const sp_order *order = &agent->seat.orders[agent->order % 2];
    bool has_fitness = agent->totals.time_s > 0 || agent->totals.has_fitness;
    return (sp_rm_run){
        .job = agent->brief->name,
        .chromosome = agent->digits.text,
        .params = sp_buffer_text(&agent->brief->params),
        .individual = agent->order != 0 ? order->individual : 0,
        .seed = agent->order != 0 ? order->seed : 0,
        .time_s = agent->totals.time_s,
        .run_s = job->course.run_s,
        .top_speed_kmh = job->course.top_speed_kmh,
        .fitness = has_fitness ? sp_run_fitness(job, &agent->totals) : NAN,
        .last_fitness = agent->last_fitness,
        .is_training = agent->order > agent->seat.withdrawn,
    };
}
