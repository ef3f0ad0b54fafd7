/* leadership.c: the steps from a new connection to the lead. Each begins when the one before has
 * committed; a failure anywhere loses the connection, and the next one starts from the top. */
#include "server/leadership.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "server/scheduler.h"
#include "server/training.h"

#define RETRY_S 0.25
#define PATIENCE_S 10.0 /* With a leader that says nothing to the database. */

typedef struct sp_candidacy {
    sp_coordinator *coordinator;
    json_t *answer;
    bool has_connected;
    bool waits;    /* For the time to try the lock again. */
    double last_s; /* When it last tried the lock or, as leader, showed that it lives. */
    json_t *holder;
    double holder_since_s;
} sp_candidacy;

typedef void step(sp_candidacy *self);

typedef struct continuation {
    sp_candidacy *self;
    step *next;
} continuation;

static void on_committed(void *context, const sp_error *failure)
{
    continuation going = *(continuation *)context;
    free(context);
    if (failure == NULL && going.next != NULL) {
        going.next(going.self);
    }
}

static void then(sp_candidacy *self, step *next)
{
    continuation *going = sp_alloc(1, sizeof *going);
    *going = (continuation){self, next};
    sp_db_then(self->coordinator->db, on_committed, going);
    sp_db_hurry(self->coordinator->db);
}

static double patience_s(const sp_coordinator *coordinator)
{
    return SP_MAX(SP_MIN(coordinator->lease_s, PATIENCE_S), 1);
}

static void lead(sp_candidacy *self)
{
    sp_coordinator *coordinator = self->coordinator;
    SP_LIST_EACH (training, &coordinator->trainings, sp_training, in_coordinator) {
        if (training->plan == NULL) {
            return; /* It could not be read, which has been told as fatal. */
        }
    }
    coordinator->role = SP_LEADING;
    sp_log_event(coordinator->log, SP_INFO, "leading", "this server leads, in epoch %lld",
                 (long long)sp_json_whole_at(sp_first_row(self->answer, "epoch"), "epoch"));
    json_object_clear(self->answer);
    coordinator->events->ready(coordinator->owner);
}

static void read_jobs(sp_candidacy *self)
{
    sp_coordinator *coordinator = self->coordinator;
    sp_db_fence(coordinator->db, sp_json_whole_at(sp_first_row(self->answer, "epoch"), "epoch"));
    json_decref(coordinator->set_aside);
    coordinator->set_aside = json_incref(json_object_get(self->answer, "set_aside"));
    size_t index;
    json_t *row;
    json_array_foreach (json_object_get(self->answer, "jobs"), index, row) {
        sp_error why;
        if (sp_training_restore(coordinator, row, &why) < 0) {
            coordinator->events->fatal(coordinator->owner, &why);
            return;
        }
    }
    then(self, lead);
}

static void begin_epoch(sp_candidacy *self)
{
    sp_store_begin_epoch(self->coordinator->db, self->answer);
    then(self, read_jobs);
}

static void migrate(sp_candidacy *self)
{
    sp_coordinator *coordinator = self->coordinator;
    int64_t version = sp_json_whole_at(sp_first_row(self->answer, "version"), "version");
    sp_error why;
    if (sp_store_migrate(coordinator->db, version, &why) < 0) {
        coordinator->events->fatal(coordinator->owner, &why);
    } else {
        then(self, begin_epoch);
    }
}

/* A leader that is frozen, or cut off, still holds the lock. Its silence gives it away. */
static void watch_leader(sp_candidacy *self)
{
    sp_coordinator *coordinator = self->coordinator;
    json_t *holder = sp_first_row(self->answer, "holder");
    double now = sp_coordinator_now(coordinator);
    if (!json_equal(holder, self->holder) || *sp_json_text_at(holder, "waiting_since") == '\0') {
        json_decref(self->holder);
        self->holder = json_incref(holder);
        self->holder_since_s = now;
    } else if (now - self->holder_since_s > patience_s(coordinator)) {
        sp_log_event(coordinator->log, SP_WARNING, "deposing",
                     "the leader has been silent for %g s; ending its session",
                     patience_s(coordinator));
        sp_store_end_session(coordinator->db, sp_json_whole_at(holder, "pid"));
        self->holder_since_s = now;
    }
}

static void stand_by(sp_candidacy *self)
{
    sp_coordinator *coordinator = self->coordinator;
    if (coordinator->role != SP_STANDING_BY) {
        coordinator->role = SP_STANDING_BY;
        sp_fail(&coordinator->trouble, SP_EUNAVAILABLE,
                "this server stands by while another leads the database");
        sp_log_event(coordinator->log, SP_INFO, "standing_by", "%s", coordinator->trouble.message);
        coordinator->events->ready(coordinator->owner);
    }
    watch_leader(self);
    self->waits = true;
}

static void see_lock(sp_candidacy *self)
{
    if (!json_is_true(json_object_get(sp_first_row(self->answer, "lock"), "taken"))) {
        stand_by(self);
        return;
    }
    if (json_is_true(json_object_get(sp_first_row(self->answer, "schema"), "present"))) {
        sp_store_read_version(self->coordinator->db, self->answer);
    }
    then(self, migrate);
}

static void try_lock(sp_candidacy *self)
{
    self->waits = false;
    self->last_s = sp_coordinator_now(self->coordinator);
    json_object_clear(self->answer);
    sp_store_try_lock(self->coordinator->db, self->answer);
    then(self, see_lock);
}

static void on_connected(void *context)
{
    sp_candidacy *self = context;
    self->has_connected = true;
    try_lock(self);
}

static void on_lost(void *context, const sp_error *cause)
{
    sp_candidacy *self = context;
    sp_coordinator *coordinator = self->coordinator;
    self->waits = false;
    sp_error why;
    if (cause->code == SP_EDENIED && !self->has_connected) {
        sp_fail(&why, SP_EDENIED, "cannot use the database: %s", cause->message);
        coordinator->events->fatal(coordinator->owner, &why);
        return;
    }
    sp_fail(&why, SP_EUNAVAILABLE, "the database is away: %s", cause->message);
    if (coordinator->role == SP_LEADING || strcmp(why.message, coordinator->trouble.message) != 0) {
        sp_log_event(coordinator->log, SP_ERROR, "database_away", "%s; will keep trying",
                     cause->message);
    }
    sp_coordinator_step_down(coordinator, SP_DATABASE_AWAY, &why);
}

void sp_leadership_seek(sp_coordinator *coordinator)
{
    static const sp_db_events events = {on_connected, on_lost};
    sp_candidacy *self = sp_alloc(1, sizeof *self);
    *self = (sp_candidacy){.coordinator = coordinator, .answer = json_object()};
    coordinator->candidacy = self;
    coordinator->db = sp_db_open(coordinator->loop, coordinator->conninfo,
                                 sp_database_deadline_s(coordinator), &events, self);
}

void sp_leadership_tick(sp_coordinator *coordinator, double now)
{
    sp_candidacy *self = coordinator->candidacy;
    if (self->waits && now - self->last_s > RETRY_S) {
        try_lock(self);
    } else if (coordinator->role == SP_LEADING && now - self->last_s > RETRY_S) {
        self->last_s = now;
        if (sp_db_backlog_bytes(coordinator->db) == 0) {
            then(self, NULL); /* An empty transaction: a standby sees it, and we see a failure. */
        }
    }
}

void sp_leadership_give_up(sp_coordinator *coordinator)
{
    sp_db_close(coordinator->db);
    json_decref(coordinator->candidacy->answer);
    json_decref(coordinator->candidacy->holder);
    free(coordinator->candidacy);
}
