/* brief.h: a job as agents see it. It never changes, and only the network thread counts its users.
 */
#pragma once
#include "common/job.h"

typedef struct sp_brief {
    sp_job *job;
    const char *name;
    sp_buffer params; /* As JSON. */
    json_t *message;  /* The `job` message that it was read from. */
    int users;
} sp_brief;

/* The caller is the first user of what these return. */
sp_brief *sp_brief_read(json_t *message, sp_error *err); /* NULL if it fails. */
sp_brief *sp_brief_default(void);                        /* For agents that have had no job. */

sp_brief *sp_brief_hold(sp_brief *brief);
void sp_brief_release(sp_brief *brief);
