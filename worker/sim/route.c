/* route.c: where a vehicle starts, and the waypoints that it is sent to. */
#include "common/memory.h"
#include "worker/sim/draws.h"
#include "worker/sim/engine.h"

#define MAX_TRIES 1000
#define RUN_ITSELF UINT64_MAX /* In place of a vehicle's number. */

static uint32_t number_of(const sp_engine *engine, const sp_car *car)
{
    return (uint32_t)(car - &engine->cars[car->seat->first_car]);
}

static sp_stream stream_of(const sp_car *car, uint64_t vehicle)
{
    return sp_stream_branch(sp_stream_for(car->seat->run->seed, SP_FOR_ROUTE), vehicle);
}

/* Stage 0 is the start, and stage n the nth waypoint. */
static sp_draws draws_for(const sp_engine *engine, const sp_car *car, uint64_t stage)
{
    return (sp_draws){sp_stream_branch(stream_of(car, number_of(engine, car)), stage), 0};
}

/* The vehicles of a run take the listed starts in turn, from a random one on. */
static const sp_start *listed_start(const sp_engine *engine, const sp_car *car)
{
    uint32_t count = engine->layout.start_count;
    uint32_t first = sp_stream_below_at(stream_of(car, RUN_ITSELF), 0, count);
    return &engine->layout.starts[(first + number_of(engine, car)) % count];
}

static bool is_clear(sp_engine *engine, const sp_car *car, sp_shape body, double clearance_m)
{
    sp_cell cell = sp_index_cell(&engine->index, body.at);
    for (uint32_t i = 0; i < cell.count; i++) {
        sp_shape shape = sp_layout_shape(&engine->layout, car->seat->jitter, cell.shapes[i]);
        if (sp_gap_between(&body, &shape).width < clearance_m) {
            return false;
        }
    }
    return true;
}

/* Whether the vehicle could stand here, facing any way, with the course's clearance to spare. */
static bool suits_at_random(sp_engine *engine, const sp_car *car, sp_point at, uint32_t region)
{
    return sp_layout_holds(&engine->layout, at) &&
           is_clear(engine, car, sp_disc(at, engine->model.room_m), engine->course->clearance_m) &&
           (region == 0 || sp_survey_region(engine, at) == region);
}

static void fail_for_room(const sp_engine *engine, sp_car *car, const char *what)
{
    if (car->seat->totals.ending == SP_FAILED) {
        return;
    }
    car->seat->totals.ending = SP_FAILED;
    sp_fail(&car->seat->failure, SP_ESIMULATION,
            "course %s has no room for %s; give it more space, a smaller vehicle or a lower "
            "clearance_m",
            engine->course->name, what);
}

/* Waypoints */

static sp_point random_waypoint(sp_engine *engine, sp_car *car, sp_draws *draws, sp_point from)
{
    const double *spacing_m = engine->course->waypoint_spacing_m;
    uint32_t region = sp_survey_region(engine, from);
    for (int tries = 0; tries < 2 * MAX_TRIES; tries++) {
        sp_point direction = sp_draw_direction(draws);
        float distance_m = (float)sp_draw_between(draws, spacing_m[0], spacing_m[1]);
        /* An area too small for the spacing gets waypoints anywhere. */
        sp_point at = tries < MAX_TRIES / 2 ? sp_along(from, direction, distance_m)
                                            : sp_draw_point(draws, engine->layout.area);
        if (suits_at_random(engine, car, at, region)) {
            return at;
        }
    }
    fail_for_room(engine, car, "a waypoint");
    return from;
}

static sp_point jittered_waypoint(sp_engine *engine, const sp_car *car, sp_draws *draws,
                                  sp_point written)
{
    double jitter_m = engine->course->jitter.waypoints_m;
    for (int tries = 0; tries < MAX_TRIES / 10 && jitter_m > 0; tries++) {
        sp_point at = sp_draw_near(draws, written, jitter_m);
        if (is_clear(engine, car, sp_disc(at, sp_shape_narrowness(&engine->model.outline)), 0) &&
            sp_survey_region(engine, at) == sp_survey_region(engine, written)) {
            return at;
        }
    }
    return written;
}

/* A route leads back to its start, and round again. */
static sp_point route_point(const sp_start *route, uint32_t stage)
{
    stage %= route->waypoint_count + 1;
    return stage < route->waypoint_count ? route->waypoints[stage] : route->at;
}

static sp_point next_waypoint(sp_engine *engine, sp_car *car, sp_point from)
{
    sp_journey *journey = &car->journey;
    sp_draws draws = draws_for(engine, car, (uint64_t)journey->goals_reached + 1);
    uint32_t listed = engine->layout.waypoint_count;
    if (engine->course->routes != NULL) {
        sp_point written = route_point(listed_start(engine, car), journey->goals_reached);
        return jittered_waypoint(engine, car, &draws, written);
    }
    if (listed == 0) {
        return random_waypoint(engine, car, &draws, from);
    }
    uint32_t choices = journey->goals_reached == 0 ? listed : listed - 1; /* Not the same again. */
    journey->listed_goal += 1 + sp_stream_below_at(draws.stream, draws.taken++, choices);
    journey->listed_goal %= listed;
    return jittered_waypoint(engine, car, &draws, engine->layout.waypoints[journey->listed_goal]);
}

static void take_aim(const sp_engine *engine, sp_car *car)
{
    sp_aim aim = {car->journey.goal, (float)engine->course->reach_m};
    if (engine->planner != NULL) {
        aim = sp_planner_aim(engine->planner, &car->journey.way, &car->path,
                             sp_pack_position(car->pack, car->lane), car->journey.goal);
    }
    car->pack->now.aim_x[car->lane] = aim.at.x;
    car->pack->now.aim_y[car->lane] = aim.at.y;
    car->pack->now.aim_reach_m[car->lane] = aim.reach_m;
}

static void head_for(const sp_engine *engine, sp_car *car, sp_point goal)
{
    sp_point at = sp_pack_position(car->pack, car->lane);
    car->journey.goal = goal;
    car->journey.goal_distance_m = sp_distance(goal, at);
    car->journey.way = (sp_way){.from = at};
    take_aim(engine, car);
}

/* Starts */

typedef struct pose {
    sp_point at, heading;
} pose;

static bool is_clear_of_earlier_cars(const sp_engine *engine, const sp_car *car, pose here,
                                     double clearance_m)
{
    sp_shape body = sp_model_parked(&engine->model, here.at, here.heading);
    for (const sp_car *other = &engine->cars[car->seat->first_car]; other < car; other++) {
        sp_shape theirs = sp_pack_body(other->pack, other->lane, engine->model.outline);
        if (sp_distance(here.at, theirs.at) > 2 * engine->model.room_m + clearance_m) {
            continue;
        }
        theirs = sp_model_parked(&engine->model, theirs.at, theirs.axis);
        if (sp_gap_between(&body, &theirs).width < clearance_m) {
            return false;
        }
    }
    return true;
}

static pose random_start(sp_engine *engine, sp_car *car, sp_draws *draws)
{
    pose start = {.heading = sp_draw_direction(draws)};
    for (int tries = 0; tries < 10 * MAX_TRIES; tries++) {
        start.at = sp_draw_point(draws, engine->layout.area);
        if (suits_at_random(engine, car, start.at, engine->home_region) &&
            is_clear_of_earlier_cars(engine, car, start, engine->course->clearance_m)) {
            return start;
        }
    }
    fail_for_room(engine, car, number_of(engine, car) > 0 ? "so many vehicles" : "a start");
    return start;
}

/* The jitter shrinks with each try, down to the start as written, which the survey found clear. */
static pose jittered_start(sp_engine *engine, sp_car *car, sp_draws *draws, const sp_start *written)
{
    const sp_jitter *jitter = &engine->course->jitter;
    pose start = {0};
    for (int left = MAX_TRIES / 10; left >= 0; left--) {
        double share = left / (MAX_TRIES / 10.0);
        double swing_rad = written->has_heading ? share * jitter->heading_rad : SP_PI;
        start.at = sp_draw_near(draws, written->at, share * jitter->start_m);
        start.heading =
            sp_direction(written->heading_rad + sp_draw_between(draws, -swing_rad, swing_rad));
        if (is_clear(engine, car, sp_model_parked(&engine->model, start.at, start.heading), 0) &&
            is_clear_of_earlier_cars(engine, car, start, 0) &&
            sp_survey_region(engine, start.at) == sp_survey_region(engine, written->at)) {
            return start;
        }
    }
    fail_for_room(engine, car, "so many vehicles on its starts");
    return start;
}

void sp_route_start(sp_engine *engine, sp_car *car)
{
    sp_draws draws = draws_for(engine, car, 0);
    pose start = engine->layout.start_count > 0
                     ? jittered_start(engine, car, &draws, listed_start(engine, car))
                     : random_start(engine, car, &draws);
    int lane = car->lane;
    for (int row = 0; row < SP_LASTING_ROWS; row++) {
        car->pack->lasting_rows[row][lane] = 0;
    }
    sp_lasting *now = &car->pack->now;
    now->x[lane] = now->anchor_x[lane] = start.at.x;
    now->y[lane] = now->anchor_y[lane] = start.at.y;
    now->heading_x[lane] = start.heading.x;
    now->heading_y[lane] = start.heading.y;
    now->obstacle_gap[lane] = 2 * engine->model.sight_m;
    if (engine->world != NULL) {
        sp_world_place(engine->world, (int)number_of(engine, car), start.at, start.heading, 0);
    }
    car->journey = (sp_journey){0};
    head_for(engine, car, next_waypoint(engine, car, start.at));
}

/* Progress */

void sp_route_count_progress(sp_car *car)
{
    float distance_m = sp_distance(car->journey.goal, sp_pack_position(car->pack, car->lane));
    car->seat->totals.progress_m += (double)car->journey.goal_distance_m - distance_m;
    car->journey.goal_distance_m = distance_m;
}

static uint32_t goals_in_a_race(const sp_engine *engine, const sp_car *car)
{
    return engine->course->routes != NULL ? listed_start(engine, car)->waypoint_count : 1;
}

void sp_route_follow(sp_engine *engine, sp_car *car)
{
    sp_point offset = sp_minus(car->journey.goal, sp_pack_position(car->pack, car->lane));
    float reach_m = (float)engine->course->reach_m;
    if (sp_dot(offset, offset) > reach_m * reach_m) {
        take_aim(engine, car);
        return;
    }
    sp_route_count_progress(car);
    car->seat->totals.arrivals++;
    car->journey.goals_reached++;
    if (engine->course->is_race && car->journey.goals_reached >= goals_in_a_race(engine, car)) {
        car->seat->totals.ending = SP_ARRIVED;
        return;
    }
    head_for(engine, car, next_waypoint(engine, car, car->journey.goal));
}

double sp_route_left_m(const sp_engine *engine, const sp_car *car)
{
    double left_m = car->journey.goal_distance_m;
    for (uint32_t goal = goals_in_a_race(engine, car) - 1; goal > car->journey.goals_reached;
         goal--) {
        const sp_point *waypoints = listed_start(engine, car)->waypoints;
        left_m += sp_distance(waypoints[goal - 1], waypoints[goal]);
    }
    return left_m;
}
