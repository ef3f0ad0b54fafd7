/* route.c: where a vehicle starts, and the waypoints that it is sent to. */
#include "common/memory.h"
#include "worker/sim/draws.h"
#include "worker/sim/engine.h"

#define MAX_TRIES 1000

/* Stage 0 is the start, and stage n the nth waypoint. */
static sp_draws draws_for(const sp_engine *engine, const sp_car *car, uint64_t stage)
{
    sp_stream run = sp_stream_for(car->seat->run->seed, SP_FOR_ROUTE);
    uint64_t vehicle = (uint64_t)(car - &engine->cars[car->seat->first_car]);
    return (sp_draws){sp_stream_branch(sp_stream_branch(run, vehicle), stage), 0};
}

static bool is_in_area(const sp_course *course, sp_point at)
{
    double x = at.x - course->origin_m[0];
    double y = at.y - course->origin_m[1];
    return x >= 0 && x <= course->size_m[0] && y >= 0 && y <= course->size_m[1];
}

/* Whether the vehicle could stand here, facing any way, with the course's clearance to spare. */
static bool is_clear(sp_engine *engine, sp_point at)
{
    sp_shape room = sp_disc(at, sp_shape_reach(&engine->model.outline));
    sp_cell cell = sp_index_cell(&engine->index, at);
    for (uint32_t i = 0; i < cell.count; i++) {
        const sp_shape *shape = &engine->layout.shapes[cell.shapes[i]];
        if (sp_gap_between(&room, shape).width < engine->course->clearance_m) {
            return false;
        }
    }
    return true;
}

static void fail_for_room(sp_car *car, const char *what)
{
    if (car->seat->totals.ending == SP_FAILED) {
        return;
    }
    car->seat->totals.ending = SP_FAILED;
    sp_fail(&car->seat->failure, SP_ESIMULATION,
            "the course has no room for %s; clear it of some obstacles, or lower its clearance_m",
            what);
}

static sp_point draw_waypoint(sp_engine *engine, sp_car *car, sp_point from)
{
    const sp_course *course = engine->course;
    sp_draws draws = draws_for(engine, car, (uint64_t)car->journey.goals_reached + 1);
    for (int tries = 0; tries < MAX_TRIES; tries++) {
        sp_point direction = sp_draw_direction(&draws);
        double spacing_m =
            sp_draw_between(&draws, course->waypoint_spacing_m[0], course->waypoint_spacing_m[1]);
        /* An area too small for the spacing gets waypoints anywhere. */
        sp_point at = tries < MAX_TRIES / 2 ? sp_along(from, direction, (float)spacing_m)
                                            : sp_draw_point(&draws, course);
        if (is_in_area(course, at) && is_clear(engine, at)) {
            return at;
        }
    }
    fail_for_room(car, "a waypoint");
    return from;
}

static void head_for(sp_engine *engine, sp_car *car, sp_point goal)
{
    car->journey.goal = goal;
    car->journey.goal_distance_m = sp_distance(goal, sp_pack_position(car->pack, car->lane));
    car->pack->now.aim_x[car->lane] = goal.x;
    car->pack->now.aim_y[car->lane] = goal.y;
    car->pack->aim_reach_m[car->lane] = (float)engine->course->reach_m;
}

static sp_point draw_start(sp_engine *engine, sp_car *car, sp_draws *draws)
{
    for (int tries = 0; tries < MAX_TRIES; tries++) {
        sp_point at = sp_draw_point(draws, engine->course);
        if (is_clear(engine, at)) {
            return at;
        }
    }
    fail_for_room(car, "a start");
    return (sp_point){0, 0};
}

void sp_route_start(sp_engine *engine, sp_car *car)
{
    sp_draws draws = draws_for(engine, car, 0);
    sp_point heading = sp_draw_direction(&draws);
    sp_point at = draw_start(engine, car, &draws);

    int lane = car->lane;
    for (int row = 0; row < SP_LASTING_ROWS; row++) {
        car->pack->lasting_rows[row][lane] = 0;
    }
    sp_lasting *now = &car->pack->now;
    now->x[lane] = now->anchor_x[lane] = at.x;
    now->y[lane] = now->anchor_y[lane] = at.y;
    now->heading_x[lane] = heading.x;
    now->heading_y[lane] = heading.y;
    now->obstacle_gap[lane] = 2 * engine->model.sight_m;
    if (engine->world != NULL) {
        sp_world_place(engine->world, (int)(car - engine->cars), at, heading, 0);
    }
    car->journey = (sp_journey){0};
    head_for(engine, car, draw_waypoint(engine, car, at));
}

void sp_route_count_progress(sp_car *car)
{
    float distance_m = sp_distance(car->journey.goal, sp_pack_position(car->pack, car->lane));
    car->seat->totals.progress_m += (double)car->journey.goal_distance_m - distance_m;
    car->journey.goal_distance_m = distance_m;
}

void sp_route_follow(sp_engine *engine, sp_car *car)
{
    sp_point offset = sp_minus(car->journey.goal, sp_pack_position(car->pack, car->lane));
    float reach_m = (float)engine->course->reach_m;
    if (sp_dot(offset, offset) > reach_m * reach_m) {
        return;
    }
    sp_route_count_progress(car);
    car->seat->totals.arrivals++;
    car->journey.goals_reached++;
    head_for(engine, car, draw_waypoint(engine, car, car->journey.goal));
}
