/* world.h: the game that the example trains in: a field of rocks, and cars that drive to waypoints.
 *
 * It knows nothing of training. Places and headings are complex numbers, in metres. */
#pragma once
#include <complex.h>
#include <stdint.h>
#include <stdio.h>

#include <steerpool.h>

enum {
    CARS = 40,
    ROCKS = 110,
    FRAMES_PER_S = 30
};

typedef struct car {
    double complex at;
    double complex heading;
    double complex waypoint;
    double speed_mps;
    char mark; /* How it is drawn. */
} car;

typedef struct world {
    double complex rocks[ROCKS];
    double radii_m[ROCKS];
    car cars[CARS];
    double grip_mps2; /* Limits turning, braking and speeding up. */
} world;

void world_create(world *w);
void world_new_waypoint(const world *w, car *c, uint64_t seed);
sp_rm_senses world_sense(const world *w, const car *c);

/* Moves the car through one frame, and tells what came of it. */
sp_rm_step world_drive(const world *w, car *c, sp_rm_command command);

void world_draw(const world *w, FILE *to);
