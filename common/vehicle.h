/* vehicle.h: a vehicle's description. */
#pragma once
#include "common/fields.h"

typedef struct sp_vehicle {
    bool is_kinematic; /* It is given by its limits, and has no mechanics for ODE to drive. */
} sp_vehicle;

/* Reads member `key` of a job: a built-in name, or a description. */
int sp_vehicle_read(sp_vehicle *vehicle, sp_fields *job, const char *key, const char *fallback);
