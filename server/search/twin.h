/* twin.h: whether what the search gains on the kinematic twin also holds on ODE. */
#pragma once
#include "server/search/planner.h"

/* Says in a job's first plan that the twin is in use, or why it cannot be. */
void sp_twin_announce(sp_planner *planner);

/* When a check is due, adds the answer and the start to a generation's round, on both physics. */
void sp_twin_plan_check(sp_planner *planner);

/* Publishes the agreement in a round that drove the start and a challenger on both physics, the
 * challenger in the given role on ODE. False if they disagree; true if the round has no check. */
bool sp_twin_compare(sp_planner *planner, sp_driven driven, sp_role challenger, sp_role start);

/* Forgets all that was learnt on the twin, and says why in the plan's note. */
void sp_twin_give_up(sp_planner *planner);

/* The ODE runs of the first check, if that is still to be planned. */
double sp_twin_check_runs_ahead(const sp_state *state);
