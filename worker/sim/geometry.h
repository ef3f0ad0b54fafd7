/* geometry.h: points and shapes on the ground, in metres.
 *
 * The trigonometry is our own, since that of libm differs in its last bit between versions. */
#pragma once
#include <math.h>
#include <stdbool.h>

#define SP_PI 3.14159265358979323846

typedef struct sp_point {
    float x, y;
} sp_point;

/* A box grown by a radius on every side. A disc has no box, and a sharp box has no radius. */
typedef struct sp_shape {
    sp_point at;
    sp_point axis; /* A unit vector along its length. */
    float half_length, half_width;
    float radius;
} sp_shape;

/* A rectangle that is lined up with x and y. */
typedef struct sp_area {
    sp_point corner; /* Of least x and y. */
    sp_point size;
} sp_area;

/* The space between two shapes, and the way for the first to move to widen it. */
typedef struct sp_gap {
    float width; /* Negative when they overlap. */
    sp_point away;
} sp_gap;

static inline sp_point sp_minus(sp_point a, sp_point b)
{
    return (sp_point){a.x - b.x, a.y - b.y};
}

/* a + b * scale */
static inline sp_point sp_along(sp_point a, sp_point b, float scale)
{
    return (sp_point){a.x + b.x * scale, a.y + b.y * scale};
}

static inline float sp_dot(sp_point a, sp_point b)
{
    return a.x * b.x + a.y * b.y;
}

/* Positive when b points to the left of a. */
static inline float sp_cross(sp_point a, sp_point b)
{
    return a.x * b.y - a.y * b.x;
}

static inline float sp_distance(sp_point a, sp_point b)
{
    return sqrtf(sp_dot(sp_minus(a, b), sp_minus(a, b)));
}

static inline sp_shape sp_disc(sp_point at, float radius)
{
    return (sp_shape){.at = at, .axis = {1, 0}, .radius = radius};
}

static inline bool sp_shape_is_disc(const sp_shape *shape)
{
    return shape->half_length == 0 && shape->half_width == 0;
}

/* The radius of the least circle about its middle that holds it. */
static inline float sp_shape_reach(const sp_shape *shape)
{
    sp_point corner = {shape->half_length, shape->half_width};
    return sqrtf(sp_dot(corner, corner)) + shape->radius;
}

/* Half the width of the narrowest way that it can pass through. */
static inline float sp_shape_narrowness(const sp_shape *shape)
{
    return fminf(shape->half_length, shape->half_width) + shape->radius;
}

static inline sp_area sp_shape_bounds(const sp_shape *shape)
{
    sp_point lean = {fabsf(shape->axis.x), fabsf(shape->axis.y)};
    sp_point half = {shape->half_length * lean.x + shape->half_width * lean.y + shape->radius,
                     shape->half_length * lean.y + shape->half_width * lean.x + shape->radius};
    return (sp_area){sp_minus(shape->at, half), {2 * half.x, 2 * half.y}};
}

/* Exact, except that two boxes that face each other corner to corner seem somewhat closer. */
sp_gap sp_gap_between(const sp_shape *a, const sp_shape *b);

/* All three are within 1e-12 of the true values. */
double sp_sin(double angle_rad);
double sp_cos(double angle_rad);
double sp_atan2(double y, double x);

static inline sp_point sp_direction(double angle_rad)
{
    return (sp_point){(float)sp_cos(angle_rad), (float)sp_sin(angle_rad)};
}

static inline double sp_clamp(double value, double least, double most)
{
    return value < least ? least : value > most ? most : value;
}
