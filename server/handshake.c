/* handshake.c: decides who may work for this server. */
#include "server/worker.h"

#include <inttypes.h>
#include <string.h>

#include "common/reference.h"
#include "common/text.h"
#include "common/version.h"
#include "server/lease.h"
#include "server/scheduler.h"

static int check_protocol(const json_t *message, sp_error *err)
{
    if (strcmp(sp_json_text_at(message, "type"), "hello") != 0) {
        return sp_fail(err, SP_EINPUT, "the first message must be a hello");
    }
    double protocol = sp_json_number_at(message, "protocol");
    if (protocol != SP_PROTOCOL_VERSION) {
        return sp_fail(err, SP_ECONFLICT, "the worker speaks protocol %g and the server %d",
                       protocol, SP_PROTOCOL_VERSION);
    }
    return 0;
}

static int check_token(const sp_access *access, const json_t *message, sp_error *err)
{
    const char *token = sp_json_text_at(message, "token");
    if (sp_access_allows(access, token, SP_MAY_WORK)) {
        return 0;
    }
    return sp_fail(err, SP_EDENIED, "%s; use the server's join string",
                   *token == '\0' ? "this server needs a token" : "that is not the worker token");
}

/* An outside simulator has a model of its own, and need not repeat. */
static int check_model(const sp_hello *hello, sp_error *err)
{
    if (!hello->offers[SP_PHYSICS_ODE] && !hello->offers[SP_PHYSICS_KINEMATIC]) {
        return 0;
    }
    if (hello->model != SP_MODEL_VERSION) {
        return sp_fail(err, SP_ECONFLICT,
                       "the worker has model %" PRId64 " and the server model %d; "
                       "run the same version of steerpool on both",
                       hello->model, SP_MODEL_VERSION);
    }
    sp_hello ours;
    sp_hello_set_reference(&ours, SP_REFERENCE_HASH);
    if (strcmp(hello->reference, ours.reference) != 0) {
        return sp_fail(err, SP_ECONFLICT,
                       "the worker's reference simulation gives other bits (%s, not %s); "
                       "its ODE or its compiler's arithmetic differs",
                       hello->reference, ours.reference);
    }
    return 0;
}

static int check_standing(const sp_coordinator *coordinator, const sp_hello *hello, sp_error *err)
{
    if (coordinator->role != SP_LEADING) {
        return sp_coordinator_check(coordinator, err);
    }
    if (coordinator->worker_count >= coordinator->max_connections) {
        return sp_fail(err, SP_EUNAVAILABLE, "the server has its limit of %zu workers",
                       coordinator->max_connections);
    }
    size_t index;
    json_t *loser;
    json_array_foreach (coordinator->set_aside, index, loser) {
        if (sp_json_whole_at(loser, "id") == hello->id) {
            return sp_fail(err, SP_EDENIED, "%s", sp_json_text_at(loser, "reason"));
        }
    }
    return 0;
}

/* A worker may find its connection dead, and dial again, before we do. */
static void drop_earlier_connection(const sp_worker *worker)
{
    SP_LIST_EACH (other, &worker->coordinator->workers, sp_worker, in_coordinator) {
        if (other->hello.id == worker->hello.id) {
            sp_worker_drop(other, "it connected again");
            return;
        }
    }
}

int sp_worker_take_hello(sp_worker *worker, json_t *message, sp_error *err)
{
    const sp_coordinator *coordinator = worker->coordinator;
    /* The name first, so that a refusal can say whose it is. */
    sp_text_copy(worker->hello.name, sizeof worker->hello.name, sp_json_text_at(message, "name"));
    sp_ticket holdings[SP_MAX_HOLDINGS];
    size_t count = 0;
    if (check_protocol(message, err) || check_token(coordinator->access, message, err) ||
        sp_hello_read(message, &worker->hello, err) ||
        sp_hello_read_holdings(message, holdings, &count, err) ||
        check_standing(coordinator, &worker->hello, err) || check_model(&worker->hello, err)) {
        return err->code;
    }
    drop_earlier_connection(worker);
    sp_worker_welcome(worker);
    for (size_t i = 0; i < count; i++) {
        sp_lease_claim(worker, &holdings[i]);
    }
    sp_schedule_worker(worker);
    return 0;
}
