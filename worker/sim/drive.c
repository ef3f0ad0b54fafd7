/* drive.c: takes a batch of runs through their legs, refilling each seat as its run ends. */
#include "common/fitness.h"
#include "common/memory.h"
#include "worker/sim/engine.h"

#define STEPS_BETWEEN_WISHES 128

typedef struct batch {
    sp_engine *engine;
    const sp_watcher *watcher;
    const sp_run *runs;
    size_t count;
    size_t started;
    int seated;
    bool handing_back;
} batch;

static void begin_leg(sp_engine *engine, sp_seat *seat)
{
    seat->leg_steps = SP_MIN(engine->model.leg_steps, engine->model.run_steps - seat->steps);
    for (int i = 0; i < engine->cars_per_seat; i++) {
        const sp_car *car = &engine->cars[seat->first_car + i];
        sp_pack *pack = car->pack;
        pack->distance_m[car->lane] = pack->crash[car->lane] = pack->collisions[car->lane] = 0;
        pack->steps_left[car->lane] = (float)seat->leg_steps;
    }
}

/* Single precision is ample within a leg; the run's totals are kept in double. */
static void finish_leg(sp_engine *engine, sp_seat *seat)
{
    sp_car *cars = &engine->cars[seat->first_car];
    sp_mileage *totals = &seat->totals;
    seat->steps += seat->leg_steps - (uint32_t)cars->pack->steps_left[cars->lane];
    for (sp_car *car = cars; car < cars + engine->cars_per_seat; car++) {
        totals->distance_m += car->pack->distance_m[car->lane];
        totals->crash += car->pack->crash[car->lane];
        totals->collisions += (uint32_t)car->pack->collisions[car->lane];
        sp_route_count_progress(car);
    }
    totals->steps = seat->steps * (uint32_t)engine->cars_per_seat;
    totals->time_s = (double)seat->steps / SP_STEPS_PER_S;
    totals->legs++;
    if (totals->ending == SP_DRIVING && seat->steps == engine->model.run_steps) {
        totals->ending = SP_TIME_UP;
    }
    if (engine->course->is_race) {
        totals->has_fitness = true;
        totals->fitness = sp_race_fitness(engine->course, totals, sp_route_left_m(engine, cars));
    }
}

static void clear_course(sp_engine *engine, const sp_seat *seat)
{
    if (engine->world != NULL) {
        sp_world_reset(engine->world, seat->jitter);
    }
}

static void take_seat(sp_engine *engine, sp_seat *seat, const sp_run *run)
{
    sp_car *cars = &engine->cars[seat->first_car];
    seat->run = run;
    seat->must_report = false;
    seat->jitter = sp_layout_jitter(run->seed);
    clear_course(engine, seat);
    if (!sp_checkpoint_load(engine, seat)) {
        clear_course(engine, seat);
        seat->totals = (sp_mileage){0};
        seat->steps = 0;
        for (int i = 0; i < engine->cars_per_seat; i++) {
            sp_route_start(engine, &cars[i]);
        }
    }
    for (sp_car *car = cars; car < cars + engine->cars_per_seat; car++) {
        sp_pack_set_rules(car->pack, car->lane, &engine->job->controller, run->rules);
        sp_car_look_around(engine, car);
        car->pack->driving |= (sp_lanes)1 << car->lane;
    }
    begin_leg(engine, seat);
}

static void leave_seat(sp_engine *engine, sp_seat *seat)
{
    for (int i = 0; i < engine->cars_per_seat; i++) {
        const sp_car *car = &engine->cars[seat->first_car + i];
        car->pack->driving &= ~((sp_lanes)1 << car->lane);
        sp_pack_set_filled(car->pack, car->lane, (sp_filled){0});
    }
    seat->run = NULL;
}

static void report_end(const batch *b, const sp_seat *seat)
{
    bool failed = seat->totals.ending == SP_FAILED;
    const sp_mileage nothing = {.ending = SP_FAILED};
    b->watcher->end(b->watcher->context, (size_t)(seat->run - b->runs),
                    failed ? &nothing : &seat->totals, failed ? seat->failure.message : NULL);
}

/* Gives a free seat to the next run that can start. */
static void refill(batch *b, sp_seat *seat)
{
    while (b->started < b->count && !b->handing_back) {
        take_seat(b->engine, seat, &b->runs[b->started++]);
        if (seat->totals.ending == SP_DRIVING) {
            b->seated++;
            return;
        }
        report_end(b, seat);
        leave_seat(b->engine, seat);
    }
}

static void report_leg(const batch *b, sp_seat *seat)
{
    const sp_watcher *watcher = b->watcher;
    if (watcher->leg != NULL && (watcher->every_leg || seat->must_report)) {
        sp_checkpoint_save(b->engine, seat);
        watcher->leg(watcher->context, (size_t)(seat->run - b->runs), &seat->totals,
                     b->engine->checkpoint.data, b->engine->checkpoint.size);
    }
    seat->must_report = false;
}

static void turn_leg(batch *b, sp_seat *seat)
{
    finish_leg(b->engine, seat);
    if (seat->totals.ending != SP_DRIVING) {
        if (b->engine->observe != NULL && seat->totals.ending != SP_FAILED) {
            sp_engine_steer(b->engine);
        }
        report_end(b, seat);
    } else {
        report_leg(b, seat);
        if (!b->handing_back) {
            if (b->engine->world != NULL) {
                sp_world_renormalise(b->engine->world);
            }
            begin_leg(b->engine, seat);
            return;
        }
    }
    leave_seat(b->engine, seat);
    b->seated--;
    refill(b, seat);
}

/* Sees to a car that the tally pointed out. Returns whether its run's leg is over. */
static bool attend(sp_engine *engine, sp_car *car)
{
    const sp_pack *pack = car->pack;
    sp_ending *ending = &car->seat->totals.ending;
    if (*ending == SP_DRIVING && pack->now.still_steps[car->lane] >= engine->model.stuck_steps) {
        *ending = SP_STUCK;
    }
    if (*ending == SP_DRIVING) {
        sp_route_follow(engine, car);
    }
    return *ending != SP_DRIVING || pack->steps_left[car->lane] <= 0 ||
           pack->distance_m[car->lane] >= engine->model.leg_m;
}

static void step(batch *b)
{
    sp_engine *engine = b->engine;
    sp_engine_step(engine);
    /* A bit for each seat. ODE, which has only one, may have ended its run. */
    sp_lanes turning = engine->world != NULL && engine->seats->totals.ending != SP_DRIVING;
    for (int i = 0; i < engine->pack_count; i++) {
        for (sp_lanes due = engine->kernel->tally(&engine->model, &engine->packs[i]); due != 0;) {
            sp_car *car = &engine->cars[i * SP_LANES + sp_take_lane(&due)];
            turning |= (sp_lanes)attend(engine, car) << (car->seat - engine->seats);
        }
    }
    while (turning != 0) {
        turn_leg(b, &engine->seats[sp_take_lane(&turning)]);
    }
}

/* False to abandon the batch. */
static bool grant_wish(batch *b, double driven_s)
{
    const sp_watcher *watcher = b->watcher;
    sp_wish wish = watcher->wish != NULL ? watcher->wish(watcher->context, driven_s) : SP_CARRY_ON;
    for (int i = 0; i < b->engine->seat_count && wish != SP_CARRY_ON; i++) {
        b->engine->seats[i].must_report = true;
    }
    b->handing_back = b->handing_back || wish == SP_HAND_BACK;
    return wish != SP_ABANDON;
}

void sp_engine_drive(sp_sim *sim, const sp_run *runs, size_t count, const sp_watcher *watcher)
{
    sp_engine *engine = (sp_engine *)sim;
    batch b = {.engine = engine, .watcher = watcher, .runs = runs, .count = count};
    for (int i = 0; i < engine->seat_count; i++) {
        refill(&b, &engine->seats[i]);
    }
    int stretch = SP_MAX(STEPS_BETWEEN_WISHES /
                             (engine->world != NULL ? engine->cars_per_seat : engine->pack_count),
                         1);
    for (bool going = true; going && b.seated > 0;) {
        int driven = 0;
        for (int i = 0; i < stretch && b.seated > 0; i++) {
            driven += b.seated;
            step(&b);
        }
        going = grant_wish(&b, (double)driven / SP_STEPS_PER_S);
    }
    for (int i = 0; i < engine->seat_count; i++) {
        leave_seat(engine, &engine->seats[i]);
    }
}
