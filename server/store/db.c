/* db.c: sends batches down a libpq pipeline without blocking. */
#include "server/store/db.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "os/clock.h"
#include "server/store/batch.h"
#include "server/store/login.h"

enum {
    COMPANY_MS = 50, /* How long a batch waits for more, unless it is hurried. */
    SECOND_MS = 1000,
    FIRST_RETRY_MS = 20,
    LONGEST_RETRY_MS = 1000,
};

typedef enum db_state {
    RESTING, /* Before the next attempt to connect. */
    CONNECTING,
    IDLE,
    BUSY, /* A batch has been sent. */
    CLOSED,
} db_state;

struct sp_db {
    uv_timer_t timer; /* Ends the rest, the wait for company or the patience, by the state. */
    int holds;        /* The timer, and a login under way. */
    char *conninfo;
    double deadline_s;
    const sp_db_events *events;
    void *owner;
    db_state state;
    uint64_t retry_ms;

    uv_work_t login;
    PGconn *login_session; /* These two are the login's until it is done. */
    sp_error login_failure;

    PGconn *session;
    uv_poll_t *poll;
    int poll_events;
    const char *prepared[64]; /* A statement is named by its index here. */
    size_t prepared_count;
    int64_t epoch; /* 0 while there is no fence. */

    sp_batch open;
    bool hurried;
    sp_batch sent;
    double sent_at;
    int waited_s;   /* Counted by the timer, as we may have been frozen. */
    bool committed; /* The sent batch's COMMIT has been confirmed. */
    int64_t commits;
};

static void on_timer(uv_timer_t *timer);
static void on_socket(uv_poll_t *poll, int status, int events);

static void release(sp_db *db)
{
    if (--db->holds == 0) {
        free(db->conninfo);
        free(db);
    }
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

static void hang_up(sp_db *db)
{
    if (db->session != NULL) {
        uv_close((uv_handle_t *)db->poll, free_handle); /* Before its descriptor goes. */
        PQfinish(db->session);
        db->session = NULL;
    }
    db->prepared_count = 0;
    db->epoch = 0;
    db->hurried = false;
}

static void lose(sp_db *db, const sp_error *why)
{
    hang_up(db);
    db->state = RESTING;
    uv_timer_start(&db->timer, on_timer, db->retry_ms, 0);
    db->retry_ms = SP_MIN(2 * db->retry_ms, LONGEST_RETRY_MS);

    if (db->events != NULL) {
        db->events->lost(db->owner, why);
    }
    sp_batch_end(&db->sent, why);
    sp_batch_end(&db->open, why);
}

static void lose_to(sp_db *db, const char *message)
{
    sp_error why;
    sp_db_fail(&why, SP_EUNAVAILABLE, message != NULL ? message : PQerrorMessage(db->session));
    lose(db, &why);
}

static void schedule(sp_db *db)
{
    if (db->state == IDLE && sp_batch_bytes(&db->open) > 0 &&
        (db->hurried || !uv_is_active((uv_handle_t *)&db->timer))) {
        uv_timer_start(&db->timer, on_timer, db->hurried ? 0 : COMPANY_MS, 0);
    }
}

/* Sends what libpq holds, and watches the socket for what that leaves to do. */
static void flush(sp_db *db)
{
    int unsent = PQflush(db->session);
    int events = UV_READABLE | (unsent > 0 ? UV_WRITABLE : 0);
    if (unsent < 0) {
        lose_to(db, NULL);
    } else if (events != db->poll_events) {
        db->poll_events = events;
        uv_poll_start(db->poll, events, on_socket);
    }
}

static bool send_prepared(sp_db *db, const char *sql, int count, const char *const *values,
                          const int *lengths, const int *formats)
{
    size_t index = 0;
    while (index < db->prepared_count && db->prepared[index] != sql) {
        index++;
    }
    char name[24];
    snprintf(name, sizeof name, "s%zu", index);
    if (index == db->prepared_count) {
        assert(index < SP_COUNT(db->prepared));
        db->prepared[db->prepared_count++] = sql;
        if (!PQsendPrepare(db->session, name, sql, 0, NULL)) {
            return false;
        }
    }
    return PQsendQueryPrepared(db->session, name, count, values, lengths, formats, 0);
}

static bool send_plain(sp_db *db, const char *sql)
{
    return send_prepared(db, sql, 0, NULL, NULL, NULL);
}

static bool send_statement(sp_db *db, const sp_statement *statement)
{
    const char *values[SP_MAX_PARAMETERS];
    for (int i = 0; i < statement->parameter_count; i++) {
        values[i] = statement->lengths[i] < 0 ? NULL : db->sent.values.data + statement->offsets[i];
    }
    return send_prepared(db, statement->sql, statement->parameter_count, values, statement->lengths,
                         statement->is_binary);
}

/* It returns no columns, and so is not taken for a statement that asked for rows. */
static bool send_fence(sp_db *db)
{
    char epoch[24];
    snprintf(epoch, sizeof epoch, "%" PRId64, db->epoch);
    return send_prepared(db, "SELECT FROM assert_leadership($1)", 1, (const char *[]){epoch}, NULL,
                         NULL);
}

static bool send_transaction(sp_db *db)
{
    size_t length = sp_batch_length(&db->sent);
    bool good =
        PQenterPipelineMode(db->session) &&
        send_plain(db, db->events != NULL ? "BEGIN ISOLATION LEVEL READ COMMITTED"
                                          : "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    if (good && db->epoch != 0 && length > 0) {
        good = send_fence(db);
    }
    for (size_t i = 0; good && i < length; i++) {
        good = send_statement(db, sp_batch_statement(&db->sent, i));
    }
    return good && send_plain(db, "COMMIT") && PQpipelineSync(db->session);
}

static void send_batch(sp_db *db)
{
    db->sent = db->open;
    db->open = (sp_batch){0};
    db->state = BUSY;
    db->hurried = db->committed = false;
    db->sent_at = sp_clock_s();
    db->waited_s = 0;

    bool is_script = db->sent.script.size > 0;
    if (!is_script) {
        uv_timer_start(&db->timer, on_timer, SECOND_MS, SECOND_MS);
    }
    if (is_script ? PQsendQuery(db->session, db->sent.script.data) : send_transaction(db)) {
        flush(db);
    } else {
        lose_to(db, NULL);
    }
}

static void finish_batch(sp_db *db)
{
    if (!db->committed || !PQexitPipelineMode(db->session)) {
        lose_to(db, "a transaction was rolled back");
        return;
    }
    uv_timer_stop(&db->timer);
    db->state = IDLE;
    /* Only real work shows that it is well again: a full disk takes connections too. */
    if ((db->epoch != 0 || db->events == NULL) && sp_batch_length(&db->sent) > 0) {
        db->retry_ms = FIRST_RETRY_MS;
    }
    db->commits++;
    sp_batch_end(&db->sent, NULL);
    schedule(db);
}

static void take_result(sp_db *db, PGresult *result)
{
    switch (PQresultStatus(result)) {
    case PGRES_PIPELINE_SYNC:
        finish_batch(db);
        break;
    case PGRES_TUPLES_OK:
        if (PQnfields(result) > 0 && db->sent.script.size == 0) {
            sp_batch_answer(&db->sent, result);
        }
        break;
    case PGRES_COMMAND_OK:
        /* An aborted transaction answers COMMIT with success too, but under another tag. */
        db->committed = strcmp(PQcmdStatus(result), "COMMIT") == 0;
        break;
    default:
        lose_to(db, PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY));
    }
}

static void on_socket(uv_poll_t *poll, int status, int events)
{
    (void)events;
    sp_db *db = poll->data;
    bool alive = PQconsumeInput(db->session) && status == 0;
    /* What came before the end is read too: it may say why. */
    while (db->state == BUSY && !PQisBusy(db->session)) {
        PGresult *result = PQgetResult(db->session);
        if (result != NULL) {
            take_result(db, result);
            PQclear(result);
        } else if (db->sent.script.size > 0) {
            finish_batch(db);
        } else if (PQstatus(db->session) != CONNECTION_OK) {
            break;
        }
    }
    if (db->session != NULL && !alive) {
        lose_to(db, NULL);
    } else if (db->session != NULL) {
        flush(db);
    }
}

static void log_in(uv_work_t *work)
{
    sp_db *db = work->data;
    sp_db_log_in(db->conninfo, &db->login_session, &db->login_failure);
}

static void on_logged_in(uv_work_t *work, int status)
{
    (void)status;
    sp_db *db = work->data;
    if (db->state == CLOSED) {
        PQfinish(db->login_session);
    } else if (db->login_session == NULL) {
        lose(db, &db->login_failure);
    } else {
        db->session = db->login_session;
        db->poll = sp_alloc(1, sizeof *db->poll);
        uv_poll_init(work->loop, db->poll, PQsocket(db->session));
        db->poll->data = db;
        db->poll_events = UV_READABLE;
        uv_poll_start(db->poll, UV_READABLE, on_socket);
        db->state = IDLE;
        if (db->events != NULL) {
            db->events->connected(db->owner);
        }
        schedule(db);
    }
    release(db);
}

static void on_timer(uv_timer_t *timer)
{
    sp_db *db = timer->data;
    if (db->state == RESTING) {
        db->state = CONNECTING;
        db->holds++;
        uv_queue_work(timer->loop, &db->login, log_in, on_logged_in);
    } else if (db->state == IDLE) {
        send_batch(db);
    } else if (++db->waited_s >= db->deadline_s) {
        sp_error why;
        sp_fail(&why, SP_EUNAVAILABLE, "it has not answered for %d s", db->waited_s);
        lose(db, &why);
    }
}

sp_db *sp_db_open(uv_loop_t *loop, const char *conninfo, double deadline_s,
                  const sp_db_events *events, void *owner)
{
    sp_db *db = sp_alloc(1, sizeof *db);
    db->conninfo = sp_strdup(conninfo);
    db->deadline_s = deadline_s;
    db->events = events;
    db->owner = owner;
    db->retry_ms = FIRST_RETRY_MS;
    db->holds = 1;
    uv_timer_init(loop, &db->timer);
    db->timer.data = db->login.data = db;
    uv_timer_start(&db->timer, on_timer, 0, 0);
    return db;
}

static void on_timer_closed(uv_handle_t *timer)
{
    release(timer->data);
}

void sp_db_close(sp_db *db)
{
    hang_up(db);
    db->state = CLOSED;
    uv_close((uv_handle_t *)&db->timer, on_timer_closed);
    sp_error why;
    sp_fail(&why, SP_EUNAVAILABLE, "the server is stopping");
    sp_batch_end(&db->sent, &why);
    sp_batch_end(&db->open, &why);
}

void sp_db_then(sp_db *db, sp_db_callback *callback, void *context)
{
    sp_buffer_add(&db->open.waiters, &(sp_waiter){callback, context}, sizeof(sp_waiter));
    schedule(db);
}

void sp_db_hurry(sp_db *db)
{
    db->hurried = true;
    schedule(db);
}

void sp_db_write(sp_db *db, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    sp_batch_add(&db->open, NULL, NULL, sql, types, values);
    va_end(values);
    schedule(db);
}

void sp_db_read(sp_db *db, json_t *answer, const char *key, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    sp_batch_add(&db->open, answer, key, sql, types, values);
    va_end(values);
    sp_db_hurry(db);
}

void sp_db_script(sp_db *db, const char *statements)
{
    assert(sp_batch_length(&db->open) == 0);
    sp_buffer_printf(&db->open.script, "BEGIN; %s; COMMIT", statements);
    sp_db_hurry(db);
}

void sp_db_fence(sp_db *db, int64_t epoch)
{
    db->epoch = epoch;
}

int64_t sp_db_mark(const sp_db *db)
{
    return db->commits + (db->state == BUSY) + 1;
}

bool sp_db_has_committed(const sp_db *db, int64_t mark)
{
    return db->commits >= mark;
}

size_t sp_db_backlog_bytes(const sp_db *db)
{
    return sp_batch_bytes(&db->open) + sp_batch_bytes(&db->sent);
}

double sp_db_waited_s(const sp_db *db)
{
    return db->state == BUSY ? sp_clock_s() - db->sent_at : 0;
}

int64_t sp_db_commits(const sp_db *db)
{
    return db->commits;
}
