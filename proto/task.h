/* task.h: the message that leases a batch of runs to a worker. */
#pragma once
#include "common/job.h"
#include "common/mileage.h"
#include "proto/protocol.h"

/* What identifies a lease, and is enough to claim it again from a server that has restarted. */
typedef struct sp_ticket {
    int64_t task;
    int64_t attempt;
    int64_t round;  /* A key that means nothing to the worker. */
    uint32_t first; /* The task's runs are numbered from here. */
    uint32_t count;
} sp_ticket;

json_t *sp_ticket_to_json(const sp_ticket *ticket);
sp_ticket sp_ticket_read(sp_fields *fields);

typedef struct sp_task_run {
    const sp_chromosome *rules; /* Borrowed from the task. */
    uint64_t seed;
    int64_t individual;
} sp_task_run;

/* Where an earlier attempt left one of the runs. */
typedef struct sp_task_resume {
    uint32_t run;
    sp_mileage totals;
    sp_buffer checkpoint; /* Empty if there is none. */
} sp_task_resume;

/* A task, unfolded run by run. It owns its arrays. */
typedef struct sp_task {
    sp_ticket ticket;
    sp_physics physics;
    double report_every_s;
    bool every_leg;
    sp_task_run *runs; /* ticket.count of them. */
    sp_chromosome *rules;
    sp_task_resume *resumes;
    size_t resume_count;
} sp_task;

/* Free the task afterwards, whether or not this fails. */
int sp_task_read(json_t *message, const sp_controller *controller, sp_task *task, sp_error *err);
void sp_task_free(sp_task *task);
