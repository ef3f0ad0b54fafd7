/* roster.c: lists and drains workers through the server's HTTP interface. */
#include "cli/launch/roster.h"

#include <string.h>

#include "cli/launch/hosts.h"
#include "cli/output.h"
#include "cli/remote.h"

#define WORKERS "/api/v1/workers"

static void add_cells(sp_buffer *cells, const json_t *object, const char *const *keys)
{
    for (; *keys != NULL; keys++) {
        sp_add_text_at(cells, object, *keys);
        sp_buffer_puts(cells, *sp_json_text_at(object, *keys) != '\0' ? "\t" : "-\t");
    }
}

static void add_workers(sp_buffer *out, const json_t *workers)
{
    sp_buffer cells = {0};
    sp_buffer_puts(&cells, "worker\thost\tstate\tjob\tslots\truns\truns a second\n");
    int64_t slots = 0;
    double runs_per_s = 0;
    size_t index;
    const json_t *worker;
    json_array_foreach (workers, index, worker) {
        double rate = json_number_value(json_object_get(worker, "runs_per_s"));
        add_cells(&cells, worker, (const char *const[]){"name", "host", "state", "job", NULL});
        sp_buffer_printf(&cells, "%s\t%s\t%.1f\n",
                         sp_figure_count(sp_json_whole_at(worker, "slots")).text,
                         sp_figure_count(sp_json_whole_at(worker, "runs")).text, rate);
        slots += sp_json_whole_at(worker, "slots");
        runs_per_s += rate;
    }
    if (json_array_size(workers) == 0) {
        sp_buffer_puts(out, "No worker is connected.\n");
    } else {
        sp_add_columns(out, cells.data);
        sp_buffer_printf(out, "%s with %s, at %.1f runs a second\n",
                         sp_figure_of((int64_t)json_array_size(workers), "worker").text,
                         sp_figure_of(slots, "slot").text, runs_per_s);
    }
    sp_buffer_free(&cells);
}

static void add_turned_away(sp_buffer *out, const json_t *refused)
{
    sp_buffer cells = {0};
    sp_buffer_puts(&cells, "\nturned away\thost\treason\n");
    size_t index;
    const json_t *worker;
    json_array_foreach (refused, index, worker) {
        add_cells(&cells, worker, (const char *const[]){"name", "host", "reason", NULL});
        sp_buffer_puts(&cells, "\n");
    }
    if (json_array_size(refused) > 0) {
        sp_add_columns(out, cells.data);
    }
    sp_buffer_free(&cells);
}

/* A folder with no server has no workers, and none is started to say so. */
static int fetch(sp_remote *remote, const sp_options *options, json_t **roster, sp_error *err)
{
    *roster = NULL;
    int status = sp_remote_open(remote, options, SP_NEED_RUNNING, err);
    if (status == SP_ENOTFOUND) {
        return sp_fail(err, SP_EUNAVAILABLE, "%s, so no worker is connected", err->message);
    }
    return status < 0 ? status : sp_remote_list(remote, WORKERS, "workers", roster, err);
}

int sp_roster_list(const sp_options *options, sp_error *err)
{
    sp_remote remote;
    json_t *roster;
    int status = fetch(&remote, options, &roster, err);
    sp_remote_close(&remote);
    if (status == 0 && sp_option_text(options, "json") != NULL) {
        sp_print_json(roster);
    } else if (status == 0) {
        sp_buffer text = {0};
        add_workers(&text, json_object_get(roster, "workers"));
        add_turned_away(&text, json_object_get(roster, "turned_away"));
        sp_print(&text);
    }
    json_decref(roster);
    return status;
}

/* A worker's name may be any text, so an argument that is no pattern of hosts is taken as it is. */
static int choose(const json_t *workers, const char *wanted, json_t *names, sp_error *err)
{
    sp_hosts hosts = {0};
    if (sp_hosts_add(&hosts, wanted, err) < 0) {
        sp_hosts_free(&hosts);
    }
    bool is_found = false;
    size_t index;
    const json_t *worker;
    json_array_foreach (workers, index, worker) {
        const char *name = sp_json_text_at(worker, "name");
        if (strcmp(name, wanted) == 0 || json_object_get(hosts.kept, name) != NULL ||
            json_object_get(hosts.kept, sp_json_text_at(worker, "host")) != NULL) {
            sp_json_set(names, name, json_true());
            is_found = true;
        }
    }
    sp_hosts_free(&hosts);
    return is_found ? 0
                    : sp_fail(err, SP_ENOTFOUND,
                              "no connected worker or host is named \"%.120s\"; see `steerpool "
                              "workers list`",
                              wanted);
}

static int drain_one(sp_remote *remote, const char *name, sp_error *err)
{
    sp_buffer route = {0};
    sp_buffer answer = {0};
    sp_buffer_puts(&route, WORKERS "/");
    sp_url_escape(&route, name);
    sp_buffer_puts(&route, "/drain");
    int status =
        sp_remote_call(remote, &(sp_request){.method = "POST", .route = route.data}, &answer, err);
    sp_buffer_free(&route);
    sp_buffer_free(&answer);
    return status == SP_ENOTFOUND ? 0 : status; /* It has left by itself. */
}

static void print_drained(const sp_options *options, json_t *drained)
{
    if (sp_option_text(options, "json") != NULL) {
        json_t *report = sp_json_pack("{s:O}", "workers", drained);
        sp_print_json(report);
        json_decref(report);
        return;
    }
    sp_buffer text = {0};
    for (size_t i = 0; i < json_array_size(drained); i++) {
        sp_add_text_at(&text, json_array_get(drained, i), "name");
        sp_buffer_puts(&text, " hands in its runs and leaves\n");
    }
    sp_print(&text);
}

int sp_roster_drain(const sp_options *options, sp_error *err)
{
    sp_remote remote;
    json_t *roster;
    json_t *names = json_object();
    json_t *drained = json_array();
    int status = fetch(&remote, options, &roster, err);
    for (int i = 1; i < options->argument_count && status == 0; i++) {
        status = choose(json_object_get(roster, "workers"), options->arguments[i], names, err);
    }
    for (void *at = json_object_iter(names); at != NULL && status == 0;
         at = json_object_iter_next(names, at)) {
        status = drain_one(&remote, json_object_iter_key(at), err);
        sp_json_append(drained, sp_json_pack("{s:s}", "name", json_object_iter_key(at)));
    }
    sp_remote_close(&remote);
    if (status == 0) {
        print_drained(options, drained);
    }
    json_decref(drained);
    json_decref(names);
    json_decref(roster);
    return status;
}
