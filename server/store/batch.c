/* batch.c: turns values into parameters, and rows into JSON. */
#include "server/store/batch.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* From PostgreSQL's catalogue, where they never change. */
enum {
    BOOL_OID = 16,
    INT8_OID = 20,
    INT4_OID = 23,
    JSON_OID = 114,
    FLOAT8_OID = 701,
};

/* Appends the next value, and returns false if it is NULL. */
static bool add_value(sp_buffer *out, char type, va_list *values)
{
    if (type == 'i') {
        sp_buffer_printf(out, "%" PRId64, va_arg(*values, int64_t));
        return true;
    }
    if (type == 'f') {
        double number = va_arg(*values, double);
        sp_buffer_printf(out, "%.17g", number);
        return isfinite(number);
    }
    const void *value = va_arg(*values, const void *);
    if (value != NULL && type == 's') {
        sp_buffer_puts(out, value);
    } else if (value != NULL && type == 'j') {
        sp_json_write(out, value);
    } else if (value != NULL) {
        const sp_buffer *bytes = value;
        sp_buffer_add(out, bytes->data, bytes->size);
    }
    return value != NULL;
}

void sp_batch_add(sp_batch *batch, json_t *answer, const char *key, const char *sql,
                  const char *types, va_list values)
{
    sp_statement statement = {.sql = sql,
                              .parameter_count = (int)strlen(types),
                              .answer = json_incref(answer),
                              .key = key};
    assert(statement.parameter_count <= SP_MAX_PARAMETERS);
    va_list rest;
    va_copy(rest, values);
    for (int i = 0; i < statement.parameter_count; i++) {
        statement.offsets[i] = batch->values.size;
        statement.is_binary[i] = types[i] == 'b';
        bool present = add_value(&batch->values, types[i], &rest);
        statement.lengths[i] = present ? (int)(batch->values.size - statement.offsets[i]) : -1;
        sp_buffer_add(&batch->values, "", 1);
    }
    va_end(rest);
    sp_buffer_add(&batch->statements, &statement, sizeof statement);
}

size_t sp_batch_length(const sp_batch *batch)
{
    return batch->statements.size / sizeof(sp_statement);
}

sp_statement *sp_batch_statement(const sp_batch *batch, size_t index)
{
    return (sp_statement *)(void *)batch->statements.data + index;
}

size_t sp_batch_bytes(const sp_batch *batch)
{
    return batch->statements.size + batch->waiters.size + batch->values.size + batch->script.size;
}

static json_t *cell_to_json(const PGresult *rows, int row, int column)
{
    const char *text = PQgetvalue(rows, row, column);
    json_t *value = NULL;
    switch (PQgetisnull(rows, row, column) ? 0 : PQftype(rows, column)) {
    case 0:
        break;
    case BOOL_OID:
        value = json_boolean(text[0] == 't');
        break;
    case INT4_OID:
    case INT8_OID:
        value = json_integer(strtoll(text, NULL, 10));
        break;
    case FLOAT8_OID:
        value = json_real(strtod(text, NULL));
        break;
    case JSON_OID:
        value = json_loads(text, JSON_DECODE_ANY, NULL);
        break;
    default:
        value = json_string(text);
    }
    return value != NULL ? value : json_null();
}

void sp_batch_answer(sp_batch *batch, const PGresult *rows)
{
    const sp_statement *statement;
    do {
        assert(batch->answered < sp_batch_length(batch));
        statement = sp_batch_statement(batch, batch->answered++);
    } while (statement->answer == NULL);

    json_t *list = json_array();
    for (int row = 0; row < PQntuples(rows); row++) {
        json_t *object = json_object();
        for (int column = 0; column < PQnfields(rows); column++) {
            sp_json_set(object, PQfname(rows, column), cell_to_json(rows, row, column));
        }
        sp_json_append(list, object);
    }
    sp_json_set(statement->answer, statement->key, list);
}

void sp_batch_end(sp_batch *batch, const sp_error *failure)
{
    for (size_t i = 0; i < sp_batch_length(batch); i++) {
        json_decref(sp_batch_statement(batch, i)->answer);
    }
    sp_buffer_free(&batch->statements);
    sp_buffer_free(&batch->values);
    sp_buffer_free(&batch->script);
    sp_buffer waiters = batch->waiters;
    *batch = (sp_batch){0};

    for (size_t at = 0; at < waiters.size; at += sizeof(sp_waiter)) {
        sp_waiter waiter;
        memcpy(&waiter, waiters.data + at, sizeof waiter);
        waiter.callback(waiter.context, failure);
    }
    sp_buffer_free(&waiters);
}
