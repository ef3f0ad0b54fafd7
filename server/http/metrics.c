/* metrics.c: /metrics, in Prometheus's text format. */
#include "server/http/routes.h"

#include <math.h>

#include "common/memory.h"
#include "server/worker.h"

static void declare(sp_buffer *out, const char *name, const char *type, const char *help)
{
    sp_buffer_printf(out, "# HELP steerpool_%s %s\n# TYPE steerpool_%s %s\n", name, help, name,
                     type);
}

static void add(sp_buffer *out, const char *name, const char *type, const char *help, double value)
{
    declare(out, name, type, help);
    sp_buffer_printf(out, "steerpool_%s %.17g\n", name, value);
}

static void add_labelled(sp_buffer *out, const char *name, const char *label, const char *text,
                         double value)
{
    sp_buffer_printf(out, "steerpool_%s{%s=\"", name, label);
    for (const char *at = text; *at != '\0'; at++) {
        sp_buffer_printf(out, "%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
    }
    sp_buffer_printf(out, "\"} %.17g\n", value);
}

static void add_server(sp_buffer *out, const sp_coordinator *coordinator)
{
    double slots = 0;
    double busy_slots = 0;
    SP_LIST_EACH (worker, &coordinator->workers, sp_worker, in_coordinator) {
        slots += worker->hello.slots;
        busy_slots += SP_MIN(worker->lease_count, worker->hello.slots);
    }
    sp_error ignored;
    add(out, "leading", "gauge", "1 while this server leads and its database answers.",
        sp_coordinator_check(coordinator, &ignored) == 0);
    add(out, "workers", "gauge", "Connected workers.", (double)coordinator->worker_count);
    add(out, "slots", "gauge", "Slots of connected workers.", slots);
    add(out, "busy_slots", "gauge", "Slots that hold a task.", busy_slots);
    add(out, "database_backlog_bytes", "gauge", "Writes that await their commit.",
        (double)sp_db_backlog_bytes(coordinator->db));

    const sp_counters *counters = &coordinator->counters;
    const struct {
        const char *name;
        const char *help;
        int64_t count;
    } totals[] = {
        {"commits_total", "Transactions committed.", sp_db_commits(coordinator->db)},
        {"reports_total", "Reports received from workers.", counters->reports},
        {"runs_total", "Runs that workers have ended.", counters->runs},
        {"runs_checked_total", "Runs repeated on another worker.", counters->runs_checked},
        {"disagreements_total", "Checks that gave other bits.", counters->disagreements},
        {"leases_expired_total", "Tasks taken back for want of progress.",
         counters->leases_expired},
        {"workers_refused_total", "Connections turned away.", counters->workers_refused},
    };
    for (size_t i = 0; i < SP_COUNT(totals); i++) {
        add(out, totals[i].name, "counter", totals[i].help, (double)totals[i].count);
    }
}

static void add_jobs(sp_buffer *out, const sp_coordinator *coordinator)
{
    double in_state[SP_JOB_STATES] = {0};
    SP_LIST_EACH (training, &coordinator->trainings, sp_training, in_coordinator) {
        in_state[training->state]++;
    }
    declare(out, "jobs", "gauge", "Jobs in each state.");
    for (sp_job_state state = 0; state < SP_JOB_STATES; state++) {
        add_labelled(out, "jobs", "state", sp_job_state_names[state], in_state[state]);
    }

    static const char *const gauges[][2] = {
        {"job_generations", "Generations that a job has finished."},
        {"job_runs", "Runs that a job's search has spent."},
        {"job_best_fitness", "The fitness of a job's best so far; lower is better."},
    };
    for (size_t i = 0; i < SP_COUNT(gauges) && coordinator->role == SP_LEADING; i++) {
        declare(out, gauges[i][0], "gauge", gauges[i][1]);
        SP_LIST_EACH (training, &coordinator->trainings, sp_training, in_coordinator) {
            const sp_progress *progress = &training->plan->progress;
            double values[SP_COUNT(gauges)] = {(double)progress->generations,
                                               (double)progress->runs,
                                               sp_json_number_at(progress->best, "fitness")};
            if (!isnan(values[i])) { /* Prometheus keeps the label "job" for itself. */
                add_labelled(out, gauges[i][0], "name", training->job->name, values[i]);
            }
        }
    }
}

int sp_get_metrics(sp_request *request, sp_error *err)
{
    (void)err;
    sp_buffer body = {0};
    add_server(&body, request->coordinator);
    add_jobs(&body, request->coordinator);
    return sp_reply(request, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", &body);
}
