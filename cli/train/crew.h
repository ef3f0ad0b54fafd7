/* crew.h: the workers that `train` keeps running on its own machine, with one slot each. */
#pragma once
#include "cli/daemon.h"
#include "common/job.h"
#include "common/join.h"
#include "os/options.h"

typedef struct sp_hand sp_hand;

/* The caller zeroes it, and fills in the first part with strings that outlive it. */
typedef struct sp_crew {
    long size;
    const char *folder; /* For their logs. */
    const char *job;
    const char *command; /* This and the next two may be NULL. */
    const char *simulator;
    const char *run_timeout_s;

    sp_buffer join; /* What they were started with. */
    sp_hand *hands;
} sp_crew;

/* Does that from --workers, --exec and the options that go with it, for this job. */
int sp_crew_read(sp_crew *crew, const sp_options *options, const sp_job *job, const char *folder,
                 sp_error *err);

/* Starts each worker that is not running, and all of them anew if the server has moved. Fails when
 * one has given up, or keeps crashing. */
int sp_crew_tend(sp_crew *crew, const sp_join *server, sp_error *err);

/* Tells them to hand back their runs and leave. */
void sp_crew_dismiss(const sp_crew *crew);

/* Waits for them until the deadline, which is on sp_clock_s(). */
void sp_crew_wait(sp_crew *crew, double deadline_s);

/* Kills those that are left at the deadline, and frees what the crew holds. */
void sp_crew_close(sp_crew *crew, double deadline_s);
