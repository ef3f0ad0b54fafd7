/* slurm.h: workers as the tasks of a Slurm array job, named steerpool-KEY.
 *
 * The nodes read the bundle and the join string from the ledger's folder, which they must share. */
#pragma once
#include "cli/launch/launch.h"

/* Submits as many tasks as the queue lacks of `count`, or prints the script for all of them. */
int sp_slurm_up(sp_launch *launch, long count, sp_error *err);

/* True if tasks may have been submitted for this coordinator. */
bool sp_slurm_is_used(const sp_ledger *ledger);

/* Cancels the tasks, whose workers then hand in their runs, and waits for them to end. */
int sp_slurm_cancel(sp_launch *launch, sp_error *err);

/* Tells how many tasks the queue holds. */
int sp_slurm_list(sp_launch *launch, sp_error *err);
