/* engine.h: what the parts of the built-in simulation share. Nothing outside it needs this.
 *
 * A run takes a seat, which is as many lanes as it has vehicles. The kernel does the arithmetic of
 * each step for all the seats; the rare events that it points out are handled lane by lane. */
#pragma once
#include "worker/sim/chart.h"
#include "worker/sim/index.h"
#include "worker/sim/kernel.h"
#include "worker/sim/ode/world.h"
#include "worker/sim/planner.h"
#include "worker/sim/sim.h"

/* A vehicle's way through its waypoints. A checkpoint holds it. */
typedef struct sp_journey {
    sp_point goal;
    float goal_distance_m; /* When its progress was last counted. */
    uint32_t goals_reached;
    uint32_t listed_goal; /* Its number among the course's waypoints, if it is one of them. */
    sp_way way;           /* With a planner. */
} sp_journey;

typedef struct sp_seat {
    const sp_run *run; /* NULL while the seat is free. */
    int first_car;
    sp_stream jitter;
    sp_mileage totals;
    uint32_t steps;     /* Of the legs that are finished. */
    uint32_t leg_steps; /* The most that the present leg may take. */
    bool must_report;
    sp_error failure; /* Why the ending is SP_FAILED. */
} sp_seat;

/* One vehicle, and where its state is. */
typedef struct sp_car {
    sp_pack *pack;
    int lane;
    sp_seat *seat;
    sp_journey journey;
    sp_filled fixed; /* The slots that hold shapes of the layout; those that move follow. */
    sp_path path;
} sp_car;

typedef struct sp_engine {
    sp_sim sim; /* First, so that a pointer to either is one to both. */
    const sp_job *job;
    const sp_course *course;
    uint64_t identity; /* A hash of all but the rules and the seed that a run depends on. */
    const sp_kernel *kernel;
    sp_model model;
    sp_layout layout;
    sp_index index;
    sp_chart chart;       /* Empty on a course that needs none. */
    uint32_t home_region; /* Of the chart, where random starts are; 0 for anywhere. */
    sp_crowd crowd;
    sp_planner *planner; /* NULL for a job without one. */
    sp_world *world;     /* NULL under kinematic physics. With it there is one seat. */

    int cars_per_seat, seat_count, pack_count;
    sp_seat *seats;
    sp_car *cars; /* Car n is in lane n % SP_LANES of pack n / SP_LANES. */
    sp_pack *packs;
    sp_buffer checkpoint;

    /* Called whenever the vehicles have been given a command. May be NULL. */
    void (*observe)(struct sp_engine *engine, void *observer);
    void *observer;
} sp_engine;

/* engine.c */

/* As sp_sim_open, for one course. */
int sp_engine_open(const sp_job *job, const sp_course *course, sp_physics physics,
                   sp_engine **opened, sp_error *err);

/* drive.c */

void sp_engine_drive(sp_sim *sim, const sp_run *runs, size_t count, const sp_watcher *watcher);

/* step.c */

/* Fills the car's slots with the shapes about it. */
void sp_car_look_around(sp_engine *engine, sp_car *car);

/* Gives every vehicle its next command. This changes nothing that lasts. */
void sp_engine_steer(sp_engine *engine);

/* One control step of every run that is seated, up to the tally. */
void sp_engine_step(sp_engine *engine);

/* mechanics.c */

/* Takes the place of the kernel's `move` under ODE. False if the run has failed. */
bool sp_mechanics_move(sp_engine *engine);

/* Adds the trailers and the loose posts to engine->crowd. */
void sp_mechanics_add_to_crowd(sp_engine *engine);

/* After sensing: a trailer's encounters count as its vehicle's. */
void sp_mechanics_mind_trailers(sp_engine *engine);

/* survey.c */

int sp_survey(sp_engine *engine, sp_error *err);

/* The region of the chart that a point is in, or 0. */
uint32_t sp_survey_region(const sp_engine *engine, sp_point at);

/* route.c */

/* Puts the car at rest on its start, and gives it its first waypoint. */
void sp_route_start(sp_engine *engine, sp_car *car);

/* Counts the progress that the car has made since this was last done. */
void sp_route_count_progress(sp_car *car);

/* Gives the car its next waypoint if it has reached the present one, and its next aim. */
void sp_route_follow(sp_engine *engine, sp_car *car);

/* Of a race, as the crow flies between its waypoints, when progress was last counted. */
double sp_route_left_m(const sp_engine *engine, const sp_car *car);

/* checkpoint.c */

size_t sp_checkpoint_max_vehicles(const sp_vehicle *vehicle, size_t post_count);

uint64_t sp_checkpoint_identity(const sp_job *job, sp_physics physics);
uint64_t sp_checkpoint_seal(uint64_t identity, const sp_run *run, const void *bytes, size_t size);

/* Writes the seat's run, which is between two legs, to engine->checkpoint. */
void sp_checkpoint_save(sp_engine *engine, const sp_seat *seat);

/* False if the run has no checkpoint that fits it. The seat must then be started afresh. */
bool sp_checkpoint_load(sp_engine *engine, sp_seat *seat);
