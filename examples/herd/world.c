/* world.c: lays out the field, and senses, moves and draws its cars. */
#include "world.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FIELD_M 300.0
#define CAR_RADIUS_M 1.5
#define TOP_SPEED_MPS (30 / 3.6)
#define SIGHT_M 28.28
#define ARRIVAL_M 6.0
#define CLEARING_M 8.0

enum {
    MAP_COLUMNS = 72,
    MAP_ROWS = 24
};

static double squared(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static double clamp(double value, double limit)
{
    return fmax(-limit, fmin(value, limit));
}

static double gap_m(const world *w, double complex at, int rock)
{
    return sqrt(squared(w->rocks[rock] - at)) - w->radii_m[rock] - CAR_RADIUS_M;
}

/* With a heading, only rocks ahead count. Returns -1 if none is within range. */
static int nearest_rock(const world *w, double complex at, double complex heading, double range_m)
{
    int nearest = -1;
    for (int rock = 0; rock < ROCKS; rock++) {
        double complex to = w->rocks[rock] - at;
        double reach_m = fabs(range_m) + w->radii_m[rock] + CAR_RADIUS_M;
        if (squared(to) < reach_m * reach_m && creal(to * conj(heading)) >= 0 &&
            gap_m(w, at, rock) < range_m) {
            range_m = gap_m(w, at, rock);
            nearest = rock;
        }
    }
    return nearest;
}

static double complex any_place(unsigned short draws[3])
{
    double x = erand48(draws);
    return FIELD_M * (x + I * erand48(draws));
}

static double complex clear_place(const world *w, unsigned short draws[3])
{
    double complex place = any_place(draws);
    while (nearest_rock(w, place, 0, CLEARING_M) >= 0) {
        place = any_place(draws);
    }
    return place;
}

void world_new_waypoint(const world *w, car *c, uint64_t seed)
{
    seed *= UINT64_C(0x9e3779b97f4a7c15); /* Seeds come in a row, and their draws must not. */
    unsigned short draws[3] = {seed >> 16, seed >> 32, seed >> 48};
    double farthest_m = 150; /* It grows, for a car that has left the field far behind. */
    do {
        c->waypoint = clear_place(w, draws);
        farthest_m *= 1.01;
    } while (cabs(c->waypoint - c->at) < 60 || cabs(c->waypoint - c->at) > farthest_m);
}

void world_create(world *w)
{
    unsigned short draws[3] = {20, 10, 4};
    *w = (world){.grip_mps2 = 5};
    for (int rock = 0; rock < ROCKS; rock++) {
        w->rocks[rock] = clear_place(w, draws); /* So that no two make a pocket to be caught in. */
        w->radii_m[rock] = 1 + 4 * erand48(draws);
    }
    for (int i = 0; i < CARS; i++) {
        w->cars[i] = (car){.at = clear_place(w, draws), .heading = cexp(I * i), .mark = 'o'};
        world_new_waypoint(w, &w->cars[i], (uint64_t)i + 1);
    }
}

sp_rm_senses world_sense(const world *w, const car *c)
{
    double complex target = (c->waypoint - c->at) * conj(c->heading);
    sp_rm_senses senses = {carg(target), sqrt(squared(target)), .speed = c->speed_mps};
    int rock = nearest_rock(w, c->at, c->heading, SIGHT_M);
    if (rock >= 0) {
        senses.has_obstacle = 1;
        senses.obstacle_angle = carg((w->rocks[rock] - c->at) * conj(c->heading));
        senses.obstacle_distance = fmax(gap_m(w, c->at, rock), 0);
    }
    return senses;
}

/* Rocks are solid: a car that hits one is put back, and slides along it. Returns its intrusion. */
static double collide(const world *w, car *c)
{
    int rock = nearest_rock(w, c->at, 0, 1);
    if (rock < 0) {
        return 0;
    }
    double gap = gap_m(w, c->at, rock);
    if (gap < 0) {
        double complex outwards = (c->at - w->rocks[rock]) / cabs(c->at - w->rocks[rock]);
        double along = cimag(c->heading * conj(outwards));
        c->at -= gap * outwards;
        c->heading = (along < 0 ? -I : I) * outwards;
        c->speed_mps *= fabs(along);
    }
    return 1 - fmax(gap, 0);
}

sp_rm_step world_drive(const world *w, car *c, sp_rm_command command)
{
    sp_rm_step step = {.time_s = 1.0 / FRAMES_PER_S};
    double change_mps = command.speed * TOP_SPEED_MPS - c->speed_mps;
    c->speed_mps += clamp(change_mps, w->grip_mps2 * step.time_s);
    double tightest = fmin(0.25, w->grip_mps2 / fmax(c->speed_mps * c->speed_mps, 1e-6));

    double complex from = c->at;
    c->heading *= 1 + I * clamp(command.curvature, tightest) * c->speed_mps * step.time_s;
    c->heading /= sqrt(squared(c->heading));
    c->at += c->heading * c->speed_mps * step.time_s;
    step.intrusion_m = collide(w, c);

    double left_m = sqrt(squared(c->waypoint - c->at));
    step.distance_m = sqrt(squared(c->at - from));
    step.progress_m = sqrt(squared(c->waypoint - from)) - left_m;
    if (left_m < ARRIVAL_M) {
        step.arrivals = 1;
        world_new_waypoint(w, c, (uint64_t)(1e6 * squared(c->at)));
    }
    return step;
}

static void plot(char map[MAP_ROWS][MAP_COLUMNS], double complex at, char mark)
{
    double row = MAP_ROWS * cimag(at) / FIELD_M;
    double column = MAP_COLUMNS * creal(at) / FIELD_M;
    if (row >= 0 && row < MAP_ROWS && column >= 0 && column < MAP_COLUMNS) {
        map[(int)row][(int)column] = mark;
    }
}

void world_draw(const world *w, FILE *to)
{
    char map[MAP_ROWS][MAP_COLUMNS];
    memset(map, ' ', sizeof map);
    for (int rock = 0; rock < ROCKS; rock++) {
        plot(map, w->rocks[rock], '.');
    }
    for (int i = 0; i < CARS; i++) {
        plot(map, w->cars[i].at, w->cars[i].mark);
    }
    for (int row = MAP_ROWS - 1; row >= 0; row--) {
        fprintf(to, "|%.*s|\n", MAP_COLUMNS, map[row]);
    }
}
