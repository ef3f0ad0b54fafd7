/* hello.h: the first message of a connection, in which a worker says who it is. */
#pragma once
#include "common/job.h"
#include "common/join.h"
#include "proto/task.h"

typedef struct sp_hello {
    int64_t id; /* Drawn when the worker starts, and kept over its connections. */
    char name[SP_MAX_NAME + 1];
    char host[SP_MAX_NAME + 1];
    int slots;
    bool offers[SP_PHYSICS_COUNT];
    char simulator[SP_MAX_NAME + 1]; /* With external physics. */
    char job[SP_MAX_NAME + 1];       /* The only job it takes, or empty for any. */
    int64_t model;
    char reference[17]; /* With ODE or kinematic physics: sp_sim_reference, in hex. */
} sp_hello;

void sp_hello_set_reference(sp_hello *hello, uint64_t hash);

/* Without "token" and "holding". */
json_t *sp_hello_to_json(const sp_hello *hello);

/* Reads all but "protocol", "token" and "holding". */
int sp_hello_read(json_t *message, sp_hello *hello, sp_error *err);

/* Reads "holding": the tasks that the worker still has from an earlier connection. */
int sp_hello_read_holdings(json_t *message, sp_ticket tickets[SP_MAX_HOLDINGS], size_t *count,
                           sp_error *err);
