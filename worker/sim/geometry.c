/* geometry.c: gaps between shapes, and trigonometry that gives the same bits everywhere. */
#include "worker/sim/geometry.h"

#include "common/memory.h"

/* The gap from a's box to the box about b's that is lined up with it. It is never too wide. */
__attribute__((always_inline)) static inline sp_gap gap_in_frame_of(const sp_shape *a,
                                                                    const sp_shape *b)
{
    sp_point offset = sp_minus(b->at, a->at);
    float ahead = sp_dot(a->axis, offset);
    float left = sp_cross(a->axis, offset);
    float aligned = fabsf(sp_dot(a->axis, b->axis));
    float crossed = fabsf(sp_cross(a->axis, b->axis));
    sp_point apart = {
        fabsf(ahead) - a->half_length - (b->half_length * aligned + b->half_width * crossed),
        fabsf(left) - a->half_width - (b->half_length * crossed + b->half_width * aligned),
    };

    float width = SP_MAX(apart.x, apart.y);
    sp_point towards = apart.x > apart.y ? (sp_point){1, 0} : (sp_point){0, 1};
    if (apart.x > 1e-9F && apart.y > 1e-9F) {
        width = sqrtf(sp_dot(apart, apart));
        towards = (sp_point){apart.x / width, apart.y / width};
    }
    sp_point away = {ahead < 0 ? towards.x : -towards.x, left < 0 ? towards.y : -towards.y};
    return (sp_gap){
        width,
        {away.x * a->axis.x - away.y * a->axis.y, away.x * a->axis.y + away.y * a->axis.x},
    };
}

sp_gap sp_gap_between(const sp_shape *a, const sp_shape *b)
{
    sp_gap gap = gap_in_frame_of(a, b);
    if (!sp_shape_is_disc(b)) {
        sp_gap other = gap_in_frame_of(b, a);
        if (other.width > gap.width) {
            gap = (sp_gap){other.width, {-other.away.x, -other.away.y}};
        }
    }
    gap.width -= a->radius + b->radius;
    return gap;
}

double sp_sin(double angle_rad)
{
    double half_turns = floor(angle_rad / SP_PI + 0.5);
    double x = angle_rad - half_turns * SP_PI;
    double series = 1; /* Taylor's, from the inside out. */
#pragma GCC unroll 8
    for (int n = 16; n > 0; n -= 2) {
        series = 1 - series * (x * x * (1.0 / (n * (n + 1))));
    }
    return half_turns == 2 * floor(half_turns / 2) ? x * series : -x * series;
}

double sp_cos(double angle_rad)
{
    return sp_sin(angle_rad + SP_PI / 2);
}

double sp_atan2(double y, double x)
{
    double small = SP_MIN(fabs(x), fabs(y));
    double large = SP_MAX(fabs(x), fabs(y));
    if (large == 0) {
        return 0;
    }
    /* Measured from the axis or the diagonal, whichever is nearer, so that the series is short. */
    bool diagonal = small > 0.4142 * large;
    double t = diagonal ? (small - large) / (small + large) : small / large;
    double series = 0;
#pragma GCC unroll 14
    for (int n = 27; n > 0; n -= 2) {
        series = 1.0 / n - series * (t * t);
    }
    double angle = t * series + (diagonal ? SP_PI / 4 : 0);
    angle = fabs(y) > fabs(x) ? SP_PI / 2 - angle : angle;
    angle = x < 0 ? SP_PI - angle : angle;
    return y < 0 ? -angle : angle;
}
