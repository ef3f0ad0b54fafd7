/* leadership.h: how a server comes to lead a database, stands by, and steps down.
 *
 * The leader is the session that holds an advisory lock. It writes on that session alone, and
 * every transaction checks the epoch, so one that has been deposed cannot write. */
#pragma once
#include "server/coordinator.h"

/* Opens coordinator->db, and keeps trying for the lead whenever it does not have it. */
void sp_leadership_seek(sp_coordinator *coordinator);
void sp_leadership_tick(sp_coordinator *coordinator, double now);
void sp_leadership_give_up(sp_coordinator *coordinator);
