/* agent.h: the frame's side of a seat: an agent's rules, and the mileage of its run. */
#pragma once
#include "common/chromosome.h"
#include "runmanager/include/steerpool.h"
#include "runmanager/seat.h"

typedef struct sp_agent {
    sp_seat seat;
    const sp_brief *brief;
    uint64_t order; /* That this run fulfils, or 0 while it only drives on. */
    sp_chromosome rules;
    sp_digits digits;
    sp_mileage totals;
    sp_mileage last_leg;
    double deepest_m; /* Of the present encounter, which totals.crash includes. */
    double last_fitness;
    bool has_news; /* That should not wait for the network thread's next look. */
} sp_agent;

/* The brief is borrowed for the agent's life. */
void sp_agent_init(sp_agent *agent, const sp_brief *first);

/* These are the sp_rm calls of the same names. */
int sp_agent_log(sp_agent *agent, const sp_rm_step *step);
int sp_agent_end(sp_agent *agent);
int sp_agent_keep(sp_agent *agent, const char *rules);
sp_rm_run sp_agent_run(const sp_agent *agent);

/* Ends the present leg where it is. */
void sp_agent_cut_leg(sp_agent *agent);
