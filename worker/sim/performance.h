/* performance.h: a vehicle's figures, as a road test would print them. */
#pragma once
#include "common/vehicle.h"

/* A figure that the vehicle does not have is NaN. */
typedef struct sp_performance {
    double top_speed_kmh;
    double reverse_kmh;
    double test_speed_kmh;   /* 30, or less for a vehicle that is not much faster than that. */
    double speed_up_s;       /* From rest to the test speed. */
    double braking_m;        /* From the test speed to rest. */
    double turning_circle_m; /* The diameter that its outermost wheel draws at a crawl. */
    double grip_mps2;        /* Sideways, in the hardest turn at the test speed. */
    bool rolls_over;         /* In that turn. */
} sp_performance;

/* Drives a mechanical vehicle on ODE; those of a kinematic one follow from its limits. Fails with
 * SP_EINPUT, and says why, if it cannot drive or ODE cannot keep it stable. */
int sp_vehicle_test_drive(const sp_vehicle *vehicle, sp_performance *figures, sp_error *err);
