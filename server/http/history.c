/* history.c: the routes that page through a job's generations, gene pool and mileage.
 *
 * Each waits for the commit of what memory holds now, and only then reads the store: so nothing
 * falls between the two. */
#include "server/http/routes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/random.h"
#include "proto/base64.h"

/* It has been checked by the route's first handler. */
static sp_page page_of(const sp_request *request)
{
    sp_page page;
    sp_error ignored;
    sp_request_page(request, &page, &ignored);
    return page;
}

static json_t *scratch(const sp_request *request, const char *key)
{
    return json_object_get(request->scratch, key);
}

static void note(sp_request *request, const char *key, int64_t value)
{
    sp_json_set(request->scratch, key, json_integer(value));
}

static int64_t noted(const sp_request *request, const char *key)
{
    return sp_json_whole_at(request->scratch, key);
}

/* Generations */

static int reply_generations(sp_request *request, sp_error *err)
{
    (void)err;
    json_t *rows = json_incref(scratch(request, "generations"));
    sp_page page = page_of(request);
    int64_t seen = json_array_size(rows) > 0 ? page.offset + (int64_t)json_array_size(rows) : 0;
    return sp_reply_json(
        request, MHD_HTTP_OK,
        sp_page_json("generations", rows, SP_MAX(noted(request, "total"), seen), page));
}

static int read_generations(sp_request *request, sp_error *err)
{
    (void)err;
    sp_db *reader = request->coordinator->reader;
    sp_store_read_generations(reader, request->scratch, request->job_id, page_of(request));
    return sp_request_wait(request, reader, reply_generations);
}

int sp_list_generations(sp_request *request, sp_error *err)
{
    sp_page page;
    if (sp_request_page(request, &page, err) < 0) {
        return err->code;
    }
    note(request, "total", request->training->plan->progress.generations);
    return sp_request_wait(request, request->coordinator->db, read_generations);
}

/* Individuals */

typedef struct selection {
    const char *role; /* NULL for all. */
    bool by_rank;
    bool wants_driving;
    bool wants_scored;
} selection;

static int read_selection(const sp_request *request, selection *chosen, sp_error *err)
{
    const char *role = sp_request_argument(request, "role");
    const char *order = sp_request_argument(request, "order");
    *chosen = (selection){.role = *role == '\0' ? sp_role_names[SP_ROLE_POOL] : NULL};
    for (sp_role each = 0; each < SP_ROLES; each++) {
        chosen->role = strcmp(role, sp_role_names[each]) == 0 ? sp_role_names[each] : chosen->role;
    }
    if (chosen->role == NULL && strcmp(role, "all") != 0) {
        return sp_fail(err, SP_EINPUT,
                       "role must be pool, probe, finalist, champion, baseline or all");
    }
    chosen->by_rank = chosen->role != NULL && strcmp(order, "id") != 0;
    if (*order != '\0' && strcmp(order, chosen->by_rank ? "rank" : "id") != 0) {
        return sp_fail(err, SP_EINPUT, "order must be id or, within one role, rank");
    }
    const char *driving = sp_request_argument(request, "driving");
    bool only_driving;
    if (sp_request_flag(request, "driving", &only_driving, err) < 0) {
        return err->code;
    }
    chosen->wants_driving = only_driving || *driving == '\0';
    chosen->wants_scored = !only_driving;
    return 0;
}

static selection selection_of(const sp_request *request)
{
    selection chosen;
    sp_error ignored;
    read_selection(request, &chosen, &ignored);
    return chosen;
}

/* The round whose individuals are not in the store yet, or NULL. */
static const sp_round *open_round(const sp_training *training)
{
    return training->number == training->last_number ? training->round : NULL;
}

static json_t *describe_driving(const sp_training *training, size_t index)
{
    sp_score score = sp_round_score(training->round, training->job, index);
    json_t *json = sp_round_describe(training->round, index, &score);
    sp_json_set(json, "round", json_integer(training->number));
    sp_json_set(json, "model_version", json_integer(training->model_version));
    sp_json_set(json, "state", json_string(score.failed ? "failed" : "driving"));
    sp_json_set(json, "rank", json_null());
    return json;
}

/* By rank, those still driving come first; by id they come last. Both are known only in part
 * until the store has counted its own, so this is the store's share of the page. */
static sp_page stored_part(const sp_request *request)
{
    sp_page page = page_of(request);
    if (selection_of(request).by_rank) {
        int64_t driving = (int64_t)json_array_size(scratch(request, "driving"));
        int64_t end = SP_MAX(page.offset + page.limit - driving, 0);
        page.offset = SP_MAX(page.offset - driving, 0);
        page.limit = end - page.offset;
    }
    return page;
}

static void append_driving(const sp_request *request, int64_t first_index, json_t *items)
{
    size_t index;
    json_t *individual;
    json_array_foreach (scratch(request, "driving"), index, individual) {
        if (sp_page_holds(page_of(request), first_index + (int64_t)index)) {
            json_array_append(items, individual);
        }
    }
}

static int reply_individuals(sp_request *request, sp_error *err)
{
    (void)err;
    bool by_rank = selection_of(request).by_rank;
    const json_t *counted = sp_first_row(request->scratch, "count");
    int64_t stored = counted != NULL ? sp_json_whole_at(counted, "count") : noted(request, "pool");
    json_t *items = json_array();
    if (by_rank) {
        append_driving(request, 0, items);
    }
    int64_t rank = stored_part(request).offset;
    size_t index;
    json_t *row;
    json_array_foreach (scratch(request, "individuals"), index, row) {
        bool failed = json_is_null(json_object_get(row, "fitness"));
        sp_json_set(row, "state", json_string(failed ? "failed" : "scored"));
        sp_json_set(row, "rank", by_rank ? json_integer(++rank) : json_null());
        json_array_append(items, row);
    }
    if (!by_rank) {
        append_driving(request, stored, items);
    }
    int64_t total = stored + (int64_t)json_array_size(scratch(request, "driving"));
    return sp_reply_json(request, MHD_HTTP_OK,
                         sp_page_json("individuals", items, total, page_of(request)));
}

static int read_individuals(sp_request *request, sp_error *err)
{
    (void)err;
    sp_db *reader = request->coordinator->reader;
    selection chosen = selection_of(request);
    int64_t before = noted(request, "before");
    sp_store_read_individuals(reader, request->scratch, request->job_id, chosen.role,
                              chosen.by_rank, before, stored_part(request));
    /* The pool can be millions, so the server keeps its count. */
    if (chosen.role != sp_role_names[SP_ROLE_POOL]) {
        sp_store_count_individuals(reader, request->scratch, request->job_id, chosen.role, before);
    }
    return sp_request_wait(request, reader, reply_individuals);
}

int sp_list_individuals(sp_request *request, sp_error *err)
{
    const sp_training *training = request->training;
    sp_page page;
    selection chosen;
    if (sp_request_page(request, &page, err) || read_selection(request, &chosen, err)) {
        return err->code;
    }
    const sp_plan *plan = training->plan;
    bool is_open = open_round(training) != NULL && plan->count > 0;
    json_t *driving = json_array();
    for (size_t i = 0; is_open && chosen.wants_driving && i < plan->count; i++) {
        if (chosen.role == NULL || chosen.role == sp_role_names[plan->individuals[i].role]) {
            sp_json_append(driving, describe_driving(training, i));
        }
    }
    sp_json_set(request->scratch, "driving", driving);
    if (!chosen.wants_scored) {
        return reply_individuals(request, err); /* With nothing read, it counts none as stored. */
    }
    note(request, "before", is_open ? plan->individuals[0].id : INT64_MAX);
    note(request, "pool", training->pool_size);
    return sp_request_wait(request, request->coordinator->db, read_individuals);
}

/* Mileage */

/* The page, as runs of the round. */
static sp_page runs_of(const sp_request *request)
{
    const json_t *individual = sp_first_row(request->scratch, "individual");
    sp_page page = page_of(request);
    int64_t left = SP_MAX(sp_json_whole_at(individual, "runs_planned") - page.offset, 0);
    return (sp_page){sp_json_whole_at(individual, "first_run") + page.offset,
                     SP_MIN(page.limit, left)};
}

static void set_totals(json_t *run, const sp_job *job, const sp_mileage *totals, const json_t *row)
{
    bool scored = totals->ending != SP_FAILED;
    sp_json_set(run, "totals", sp_mileage_to_json(totals));
    sp_json_set(run, "fitness", sp_json_number(scored ? sp_run_fitness(job, totals) : NAN));
    sp_json_set(run, "worker", sp_json_text(sp_json_text_at(row, "worker")));
    sp_json_set(run, "failure", sp_json_text(sp_json_text_at(row, "failure")));
}

static void add_leg(const sp_request *request, json_t *runs, const json_t *row)
{
    json_t *run =
        json_array_get(runs, (size_t)(sp_json_whole_at(row, "run") - runs_of(request).offset));
    json_t *leg = json_object_get(row, "totals");
    sp_error ignored;
    sp_fields fields = sp_fields_open(leg, "", &ignored);
    sp_mileage totals = sp_mileage_read(&fields);
    set_totals(run, request->training->job, &totals, row);

    json_object_del(leg, "run");
    sp_json_set(leg, "worker", json_incref(json_object_get(run, "worker")));
    sp_json_set(leg, "fitness", json_incref(json_object_get(run, "fitness")));
    json_array_append(json_object_get(run, "legs"), leg);
}

static void add_results(const sp_request *request, json_t *runs, const json_t *row)
{
    const char *text = sp_json_text_at(row, "totals");
    sp_buffer records = {0};
    sp_base64_decode(&records, text, strlen(text));
    sp_page wanted = runs_of(request);
    for (size_t at = 0; at + SP_PACKED_RUN_SIZE <= records.size; at += SP_PACKED_RUN_SIZE) {
        uint32_t run;
        sp_mileage totals;
        if (sp_mileage_unpack(records.data + at, &run, &totals) && sp_page_holds(wanted, run)) {
            set_totals(json_array_get(runs, (size_t)(run - wanted.offset)), request->training->job,
                       &totals, row);
        }
    }
    sp_buffer_free(&records);
}

static int reply_mileage(sp_request *request, sp_error *err)
{
    (void)err;
    const json_t *individual = sp_first_row(request->scratch, "individual");
    sp_page page = page_of(request);
    json_t *runs = json_array();
    for (int64_t run = page.offset; run < page.offset + runs_of(request).limit; run++) {
        uint64_t seed = sp_run_seed((uint64_t)sp_json_whole_at(individual, "seed"), (uint64_t)run);
        sp_json_append(runs, sp_json_pack("{s:I,s:I,s:n,s:n,s:n,s:n,s:[]}", "run", (json_int_t)run,
                                          "seed", (json_int_t)seed, "totals", "fitness", "worker",
                                          "failure", "legs"));
    }
    size_t index;
    json_t *row;
    json_array_foreach (scratch(request, "legs"), index, row) {
        add_leg(request, runs, row);
    }
    json_array_foreach (scratch(request, "results"), index, row) {
        add_results(request, runs, row);
    }
    json_t *reply = sp_page_json("runs", runs, sp_json_whole_at(individual, "runs_planned"), page);
    sp_json_set(reply, "individual", json_integer(sp_json_whole_at(individual, "id")));
    return sp_reply_json(request, MHD_HTTP_OK, reply);
}

static int read_mileage(sp_request *request, sp_error *err)
{
    const json_t *individual = sp_first_row(request->scratch, "individual");
    if (individual == NULL) {
        return sp_fail(err, SP_ENOTFOUND, "job \"%s\" has no individual %s", request->parameters[0],
                       request->parameters[1]);
    }
    sp_db *reader = request->coordinator->reader;
    sp_round_id round = {request->job_id, sp_json_whole_at(individual, "round")};
    sp_store_read_mileage(reader, request->scratch, round, runs_of(request));
    return sp_request_wait(request, reader, reply_mileage);
}

static int read_individual(sp_request *request, sp_error *err)
{
    (void)err;
    sp_db *reader = request->coordinator->reader;
    sp_store_read_individual(reader, request->scratch, request->job_id, noted(request, "id"));
    return sp_request_wait(request, reader, read_mileage);
}

int sp_get_mileage(sp_request *request, sp_error *err)
{
    sp_page page;
    if (sp_request_page(request, &page, err) < 0) {
        return err->code;
    }
    char *end;
    int64_t id = strtoll(request->parameters[1], &end, 10);
    note(request, "id", *end == '\0' ? id : 0);

    const sp_training *training = request->training;
    sp_handler *next = read_individual;
    for (size_t i = 0; open_round(training) != NULL && i < training->plan->count; i++) {
        if (training->plan->individuals[i].id == noted(request, "id")) {
            sp_json_set(request->scratch, "individual",
                        sp_json_pack("[o]", describe_driving(training, i)));
            next = read_mileage;
        }
    }
    return sp_request_wait(request, request->coordinator->db, next);
}
