/* batch.h: statements and callbacks that wait to go to PostgreSQL together. Private to db.c. */
#pragma once
#include <libpq-fe.h>
#include <stdarg.h>

#include "server/store/db.h"

enum {
    SP_MAX_PARAMETERS = 12
};

typedef struct sp_statement {
    const char *sql;
    int parameter_count;
    size_t offsets[SP_MAX_PARAMETERS]; /* In the batch's values. */
    int lengths[SP_MAX_PARAMETERS];    /* -1 for NULL. */
    int is_binary[SP_MAX_PARAMETERS];
    json_t *answer; /* Owned, or NULL. */
    const char *key;
} sp_statement;

typedef struct sp_waiter {
    sp_db_callback *callback;
    void *context;
} sp_waiter;

/* A zeroed one is empty and ready. */
typedef struct sp_batch {
    sp_buffer statements; /* Of sp_statement. */
    sp_buffer waiters;    /* Of sp_waiter. */
    sp_buffer values;
    sp_buffer script;
    size_t answered; /* Statements before this one have had their rows. */
} sp_batch;

void sp_batch_add(sp_batch *batch, json_t *answer, const char *key, const char *sql,
                  const char *types, va_list values);

size_t sp_batch_length(const sp_batch *batch);
sp_statement *sp_batch_statement(const sp_batch *batch, size_t index);
size_t sp_batch_bytes(const sp_batch *batch);

/* Gives the rows to the next statement that asked for some. */
void sp_batch_answer(sp_batch *batch, const PGresult *rows);

/* Empties the batch, and then calls its waiters. */
void sp_batch_end(sp_batch *batch, const sp_error *failure);
