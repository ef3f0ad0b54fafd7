/* channels.h: the numbers that a trace gives for a vehicle at each step, in JSON and CSV alike. */
#pragma once
#include <stdio.h>

#include "cli/replay/recording.h"

enum {
    SP_CHANNELS = 27
};

typedef struct sp_reading {
    const char *name;
    int decimals;
    double value; /* NaN where there is none, as for an obstacle while none is sensed. */
} sp_reading;

typedef struct sp_readings {
    sp_reading of[SP_CHANNELS];
} sp_readings;

sp_readings sp_read_vehicle(const sp_trace_vehicle *vehicle);

/* csv.c: drives the run, and writes every step as it comes. */
int sp_drive_write_csv(const sp_drive *drive, FILE *out, sp_mileage *totals, sp_error *err);
