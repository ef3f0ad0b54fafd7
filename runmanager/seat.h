/* seat.h: one agent's place between the program's frames and the library's network thread.
 *
 * Neither side ever waits for the other. Each counter has one writer, which raises it after
 * writing what it announces. */
#pragma once
#include <stdatomic.h>

#include "common/fitness.h"
#include "runmanager/brief.h"

enum {
    SP_SEAT_LEGS = 32,
    SP_CACHE_LINE = 64
};

/* One run for an agent to drive. */
typedef struct sp_order {
    sp_brief *brief;
    sp_chromosome rules;
    uint64_t seed;
    int64_t individual;
    sp_mileage start;
} sp_order;

typedef struct sp_seat_leg {
    uint64_t order;
    sp_mileage totals;
} sp_seat_leg;

typedef struct sp_seat {
    /* Written by the network thread. Orders are numbered from 1, and number N is in orders[N % 2].
     * It writes the next only once the agent has taken the last, and so let go of the other. */
    _Alignas(SP_CACHE_LINE) sp_order orders[2];
    _Atomic uint64_t offered;
    _Atomic uint64_t withdrawn; /* The latest order that no longer counts. */
    _Atomic uint64_t legs_read;

    /* Written by the agent. */
    _Alignas(SP_CACHE_LINE) _Atomic uint64_t taken;
    _Atomic uint64_t ended; /* The latest order driven to its end, with `result`. */
    _Atomic uint64_t steps;
    _Atomic uint64_t legs_written;
    _Atomic bool kept; /* Out of training. */
    sp_mileage result;
    sp_seat_leg legs[SP_SEAT_LEGS];
} sp_seat;
