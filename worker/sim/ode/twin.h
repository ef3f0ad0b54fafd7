/* twin.h: the kinematic twin of a mechanical vehicle. */
#pragma once
#include "worker/sim/model.h"

/* Measures how the vehicle moves at up to top_speed_mps, by a test drive of a few seconds.
 * Fails with SP_EINPUT, and says why, if it cannot drive. */
int sp_twin_measure(const sp_vehicle *vehicle, double top_speed_mps, sp_motion *motion,
                    sp_error *err);
