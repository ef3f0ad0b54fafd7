/* sim.h: the simulation as a library. It touches no socket, clock or file.
 *
 * A run's totals depend on the job, the physics, its rules and its seed alone: not on the CPU, on
 * the runs driven beside it, on what the watcher wishes, or on being stopped and continued. */
#pragma once
#include "common/job.h"
#include "common/mileage.h"

enum {
    SP_MAX_CHECKPOINT_BYTES = 1 << 19
};

/* All borrowed for the length of the call. */
typedef struct sp_run {
    const sp_chromosome *rules;
    uint64_t seed;
    /* To continue from, or NULL. One that is damaged, or belongs to another run or model, is
     * ignored: the run then starts again, and ends the same. */
    const void *checkpoint;
    size_t checkpoint_size;
} sp_run;

typedef enum sp_wish {
    SP_CARRY_ON,
    SP_REPORT,    /* Each run now driving reports the next leg that it finishes. */
    SP_HAND_BACK, /* As SP_REPORT, and it stops there. No further run starts. */
    SP_ABANDON,   /* Return at once. */
} sp_wish;

/* How the caller follows and steers the driving. `run` is an index into the runs. */
typedef struct sp_watcher {
    void *context;
    bool every_leg; /* Report each leg, wished for or not. */
    /* Asked after at most 5 simulated seconds of any run, and after at most some 20 ms of CPU
     * time. driven_s is the simulated time since the last call, summed over the runs. May be NULL.
     */
    sp_wish (*wish)(void *context, double driven_s);
    /* A run that goes on has finished a leg. The checkpoint is borrowed. May be NULL. */
    void (*leg)(void *context, size_t run, const sp_mileage *totals, const void *checkpoint,
                size_t checkpoint_size);
    /* A run has ended; runs end in any order. `failure` says why if the ending is SP_FAILED. */
    void (*end)(void *context, size_t run, const sp_mileage *totals, const char *failure);
} sp_watcher;

/* One job's course and vehicle under one physics. Each kind of physics fills this in. */
typedef struct sp_sim sp_sim;
struct sp_sim {
    void (*drive)(sp_sim *sim, const sp_run *runs, size_t count, const sp_watcher *watcher);
    void (*close)(sp_sim *sim);
};

/* Lays out the course and readies the vehicle, for ODE or kinematic physics. The job is borrowed
 * until the simulation is closed. */
int sp_sim_open(const sp_job *job, sp_physics physics, sp_sim **sim, sp_error *err);

/* Drives `count` runs on consecutive seeds to their ends, and fills totals[count]. Fails with
 * SP_ESIMULATION, naming the first run that could not be driven. */
int sp_sim_drive_series(sp_sim *sim, const sp_chromosome *rules, uint64_t first_seed, size_t count,
                        sp_mileage *totals, sp_error *err);

/* A hash of short runs that use every part of the simulation. Builds that agree on it can share a
 * job. */
int sp_sim_reference(uint64_t *hash, sp_error *err);

/* Its parts: an array of jobs, which the caller owns, and the step that adds one of them to the
 * hash, by driving its start stop.runs times. */
json_t *sp_sim_reference_jobs(void);
int sp_sim_hash_runs(json_t *given, uint64_t *hash, sp_error *err);

/* Names the instructions that simulations use here: "scalar", "avx2" or "avx512". Fails, as
 * sp_sim_open does, if STEERPOOL_SIMD asks for something unknown or that this CPU lacks. */
int sp_sim_simd(const char **name, sp_error *err);

/* Finds what would stop a job before it is trained: a vehicle that cannot drive, a start inside an
 * obstacle, a waypoint out of reach, or no room to start. Fails with SP_EINPUT. */
int sp_sim_check(const sp_job *job, sp_error *err);
