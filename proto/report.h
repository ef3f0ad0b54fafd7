/* report.h: the message in which a worker tells of legs driven and runs ended. */
#pragma once
#include "common/mileage.h"

/* What a report says of its task. Any but SP_TASK_GOES_ON ends the lease. */
typedef enum sp_task_state {
    SP_TASK_GOES_ON,
    SP_TASK_DONE,
    SP_TASK_HANDED_BACK, /* For no fault of the runs. */
    SP_TASK_CRASHED,     /* One of its runs crashed or hung the simulation. */
    SP_TASK_STATES
} sp_task_state;

extern const char *const sp_task_state_names[SP_TASK_STATES];

/* The worker's side: gathers news until it is written. A zeroed one is empty and ready. */
typedef struct sp_draft {
    sp_buffer packed; /* Runs that ended well. */
    json_t *runs;     /* Legs and failures. */
    size_t size;      /* About how long it would be on the wire. */
} sp_draft;

/* Of a run's checkpoints, only the latest is kept. */
void sp_draft_add_leg(sp_draft *draft, uint32_t run, const sp_mileage *totals,
                      const void *checkpoint, size_t checkpoint_size);
void sp_draft_add_end(sp_draft *draft, uint32_t run, const sp_mileage *totals, const char *failure);

/* Appends a report's body, as a JSON object, and empties the draft. busy_s is how long the task
 * has been driven. `reason` may be NULL. sp_link_report adds the rest. */
void sp_draft_write(sp_draft *draft, double busy_s, const char *reason, sp_buffer *out);
void sp_draft_free(sp_draft *draft);

/* The server's side. Text is borrowed from the message, and is "" when not given. */
typedef struct sp_report_entry {
    uint32_t run;
    sp_mileage totals; /* A leg's, while the ending is SP_DRIVING. */
    const char *checkpoint;
    const char *failure;
} sp_report_entry;

typedef struct sp_report {
    int64_t task;
    int64_t attempt;
    int64_t sequence;
    sp_task_state state;
    double busy_s;
    const char *reason;
    sp_report_entry *entries; /* Owned. */
    size_t count;
} sp_report;

/* Gives just what sp_json_parse does. But it is quick over the "packed" that ends a stock worker's
 * report, which jansson would read a character at a time. */
int sp_report_parse_line(const char *line, size_t size, json_t **message, sp_error *err);

/* Free the report afterwards, whether or not this fails. */
int sp_report_read(json_t *message, sp_report *report, sp_error *err);
void sp_report_free(sp_report *report);
