/* scheduler.h: decides which worker drives which runs. It bears on speed, never on results. */
#pragma once
#include "server/lease.h"

/* Offers work to every worker, if coordinator->offer_again says that there may be some. */
void sp_schedule(sp_coordinator *coordinator);

/* Gives one worker as much as it should have. */
void sp_schedule_worker(sp_worker *worker);

/* Offers the runs of overdue tasks to idle workers too. The first result counts. */
void sp_schedule_stragglers(sp_training *training, double now);

/* Learns from a task that drove `runs` runs from start to end in busy_s. */
void sp_schedule_learn(const sp_lease *lease, double busy_s, uint32_t runs);
