/* dispatcher.h: the network thread's side of the seats. It is a worker with a slot for each agent,
 * but any agent may drive any run of the tasks in hand. */
#pragma once
#include "proto/link.h"
#include "runmanager/agent.h"

typedef struct sp_dispatcher sp_dispatcher;

/* What the dispatcher tells the program's threads. */
typedef struct sp_standing {
    _Atomic int state; /* As sp_rm_state returns it. */
    sp_error problem;  /* Written before the state becomes SP_RM_STOPPED. */
} sp_standing;

/* The agents, of which there are hello->slots, the log and the standing are borrowed. Only the
 * agents' seats are touched. */
sp_dispatcher *sp_dispatcher_open(uv_loop_t *loop, const sp_join *join, const sp_hello *hello,
                                  const sp_log *log, sp_agent *agents, sp_standing *standing);

/* Collects what the agents have driven, reports it, and hands out runs. */
void sp_dispatcher_tend(sp_dispatcher *dispatcher);

/* Hands everything back. Once that is acknowledged, or after a second, it frees itself and leaves
 * nothing on the loop. */
void sp_dispatcher_close(sp_dispatcher *dispatcher);
