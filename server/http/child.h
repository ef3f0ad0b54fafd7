/* child.h: runs the `steerpool` that lies beside the server, without blocking the loop. */
#pragma once
#include <uv.h>

#include "common/buffer.h"

typedef struct sp_child sp_child;

/* Without a failure, it exited with 0, and the callback may take the output's bytes. */
typedef void sp_child_done(void *context, sp_buffer *output, const sp_error *failure);

typedef struct sp_child_plan {
    const char *const *argv; /* Borrowed for the call, and closed by a NULL. */
    size_t max_output_bytes;
    sp_child_done *done; /* Called once, and never from within a call below. */
    void *context;
} sp_child_plan;

/* Takes over `input`, also on failure. The child frees itself after its callback. */
int sp_child_start(uv_loop_t *loop, const sp_child_plan *plan, sp_buffer *input, sp_child **child,
                   sp_error *err);

/* Kills it. There will be no callback. */
void sp_child_abandon(sp_child *self);
