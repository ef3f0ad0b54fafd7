/* service.c: the routes about the server itself and its workers. */
#include "server/http/routes.h"

#include <math.h>
#include <string.h>

#include "common/embedded.h"
#include "server/lease.h"

extern const sp_embedded sp_api_files[];

int sp_get_health(sp_request *request, sp_error *err)
{
    static const char *const statuses[] = {
        [SP_STARTING] = "starting",     [SP_STANDING_BY] = "standby",
        [SP_LEADING] = "database_away", [SP_DATABASE_AWAY] = "database_away",
        [SP_STOPPED] = "stopping",
    };
    const sp_coordinator *coordinator = request->coordinator;
    if (sp_coordinator_check(coordinator, err) == 0) {
        return sp_reply_json(
            request, MHD_HTTP_OK,
            sp_json_pack("{s:s,s:s,s:s}", "status", "ok", "role", "leader", "version", SP_VERSION));
    }
    /* A stranger is told what is wrong, but not the database's own words, which name hosts. */
    const char *reason = err->message;
    if (coordinator->role == SP_DATABASE_AWAY && !sp_request_may(request, SP_MAY_READ)) {
        reason = "the database is away; a token shows why";
    }
    json_t *body = sp_error_body(MHD_HTTP_SERVICE_UNAVAILABLE, reason, NULL);
    sp_json_set(body, "status", json_string(statuses[coordinator->role]));
    sp_json_set(body, "reason", json_string(reason));
    return sp_reply_json(request, MHD_HTTP_SERVICE_UNAVAILABLE, body);
}

int sp_get_openapi(sp_request *request, sp_error *err)
{
    (void)err;
    sp_buffer body = {0};
    sp_buffer_add(&body, sp_api_files[0].data, sp_api_files[0].size);
    return sp_reply(request, MHD_HTTP_OK, "application/json", &body);
}

static const char *state_of(const sp_worker *worker)
{
    if (worker->leaving) {
        return "leaving";
    }
    if (worker->benched_until_s > 0) {
        return "stalled";
    }
    return worker->lease_count > 0 ? "driving" : "idle";
}

static json_t *describe_worker(const sp_worker *worker, double now)
{
    json_t *tasks = json_array();
    SP_LIST_EACH (lease, &worker->leases, sp_lease, in_worker) {
        const sp_ticket *ticket = &lease->ticket;
        sp_json_append(
            tasks, sp_json_pack(
                       "{s:I,s:I,s:s,s:s,s:I,s:b,s:f}", "task", (json_int_t)ticket->task, "attempt",
                       (json_int_t)ticket->attempt, "job", lease->training->job->name, "physics",
                       sp_physics_names[lease->physics], "runs", (json_int_t)ticket->count,
                       "is_check", lease->audit != NULL, "age_s", now - lease->issued_at_s));
    }
    const sp_hello *hello = &worker->hello;
    const sp_cost *cost = &worker->cost;
    bool external = hello->offers[SP_PHYSICS_EXTERNAL];
    json_t *json = json_object();
    sp_json_set(json, "name", json_string(hello->name));
    sp_json_set(json, "host",
                json_string(hello->host[0] != '\0' ? hello->host : worker->peer.host));
    sp_json_set(json, "address", json_string(worker->peer.host));
    sp_json_set(json, "slots", json_integer(hello->slots));
    sp_json_set(json, "simulator", sp_json_text(external ? hello->simulator : NULL));
    sp_json_set(json, "state", json_string(state_of(worker)));
    sp_json_set(json, "job", sp_json_text(sp_json_text_at(json_array_get(tasks, 0), "job")));
    sp_json_set(json, "tasks", tasks);
    sp_json_set(json, "runs", json_integer(worker->runs));
    sp_json_set(
        json, "runs_per_s",
        sp_json_number(cost->seconds > 0 ? hello->slots * cost->runs / cost->seconds : NAN));
    sp_json_set(json, "last_heard_s", json_real(now - worker->heard_at_s));
    return json;
}

static json_t *list_turned_away(const sp_coordinator *coordinator)
{
    json_t *list = json_array();
    size_t index;
    json_t *loser;
    json_array_foreach (coordinator->set_aside, index, loser) {
        json_t *shown = json_copy(loser);
        json_object_del(shown, "id");
        sp_json_append(list, shown);
    }
    json_array_extend(list, coordinator->turned_away);
    return list;
}

int sp_list_workers(sp_request *request, sp_error *err)
{
    sp_coordinator *coordinator = request->coordinator;
    sp_page page;
    if (sp_request_page(request, &page, err) < 0) {
        return err->code;
    }
    double now = sp_coordinator_now(coordinator);
    json_t *workers = json_array();
    int64_t total = 0;
    SP_LIST_EACH (worker, &coordinator->workers, sp_worker, in_coordinator) {
        if (sp_page_holds(page, total++)) {
            sp_json_append(workers, describe_worker(worker, now));
        }
    }
    json_t *reply = sp_page_json("workers", workers, total, page);
    sp_json_set(reply, "turned_away", list_turned_away(coordinator));
    return sp_reply_json(request, MHD_HTTP_OK, reply);
}

int sp_drain_worker(sp_request *request, sp_error *err)
{
    const char *name = request->parameters[0];
    int drained = 0;
    SP_LIST_EACH (worker, &request->coordinator->workers, sp_worker, in_coordinator) {
        if (strcmp(worker->hello.name, name) == 0) {
            sp_worker_leave(worker, true);
            drained++;
        }
    }
    if (drained == 0) {
        return sp_fail(err, SP_ENOTFOUND, "no worker named \"%s\" is connected", name);
    }
    return sp_reply_json(request, MHD_HTTP_ACCEPTED,
                         sp_json_pack("{s:s,s:i}", "name", name, "drained", drained));
}
