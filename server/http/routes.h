/* routes.h: what the HTTP port answers, and to whom. docs/openapi.json describes each route. */
#pragma once
#include "server/http/request.h"

#define SP_PUBLIC SP_RIGHTS /* As a route's right: it needs no token. */

typedef struct sp_route {
    const char *method;
    const char *path; /* A segment in braces is a parameter; {job} must name one. */
    sp_right right;
    bool needs_lead; /* It tells of jobs or workers, so its reply waits for a commit. */
    sp_handler *handler;
} sp_route;

/* From the headers alone: sets request->route, or replies with a refusal. `url` is undecoded. */
void sp_route_admit(sp_request *request, const char *method, const char *url);

/* Once the body has come. */
void sp_route_dispatch(sp_request *request);

/* jobs.c */
sp_handler sp_list_jobs, sp_submit_job, sp_get_job, sp_delete_job, sp_pause_job, sp_resume_job,
    sp_cancel_job, sp_prune_job, sp_inject_rules, sp_get_best;

/* history.c */
sp_handler sp_list_generations, sp_list_individuals, sp_get_mileage;

/* service.c */
sp_handler sp_get_health, sp_get_openapi, sp_list_workers, sp_drain_worker;

/* metrics.c */
sp_handler sp_get_metrics;

/* files.c */
sp_handler sp_get_file;

/* examples.c */
sp_handler sp_list_examples;

/* events.c */
sp_handler sp_stream_events;

/* replays.c */
sp_handler sp_get_replay;
