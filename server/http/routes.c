/* routes.c: finds a request's route, and decides whether it may take it. */
#include "server/http/routes.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"

#define JOB "/api/v1/jobs/{job}"

static const sp_route routes[] = {
    {"GET", "/", SP_PUBLIC, false, sp_get_file},
    {"GET", "/dashboard.js", SP_PUBLIC, false, sp_get_file},
    {"GET", "/dashboard.css", SP_PUBLIC, false, sp_get_file},
    {"GET", "/icon.svg", SP_PUBLIC, false, sp_get_file},
    {"GET", "/healthz", SP_PUBLIC, false, sp_get_health},
    {"GET", "/metrics", SP_MAY_READ, false, sp_get_metrics},
    {"GET", "/api/v1/openapi.json", SP_PUBLIC, false, sp_get_openapi},
    {"GET", "/api/v1/events", SP_MAY_READ, true, sp_stream_events},
    {"GET", "/api/v1/examples", SP_MAY_READ, false, sp_list_examples},
    {"GET", "/api/v1/jobs", SP_MAY_READ, true, sp_list_jobs},
    {"POST", "/api/v1/jobs", SP_MAY_CHANGE, true, sp_submit_job},
    {"GET", JOB, SP_MAY_READ, true, sp_get_job},
    {"DELETE", JOB, SP_MAY_CHANGE, true, sp_delete_job},
    {"POST", JOB "/pause", SP_MAY_CHANGE, true, sp_pause_job},
    {"POST", JOB "/resume", SP_MAY_CHANGE, true, sp_resume_job},
    {"POST", JOB "/cancel", SP_MAY_CHANGE, true, sp_cancel_job},
    {"POST", JOB "/prune", SP_MAY_CHANGE, true, sp_prune_job},
    {"POST", JOB "/inject", SP_MAY_CHANGE, true, sp_inject_rules},
    {"GET", JOB "/best", SP_MAY_READ, true, sp_get_best},
    {"GET", JOB "/generations", SP_MAY_READ, true, sp_list_generations},
    {"GET", JOB "/individuals", SP_MAY_READ, true, sp_list_individuals},
    {"GET", JOB "/individuals/{id}/mileage", SP_MAY_READ, true, sp_get_mileage},
    {"GET", JOB "/replay", SP_MAY_READ, true, sp_get_replay},
    {"GET", "/api/v1/workers", SP_MAY_READ, true, sp_list_workers},
    {"POST", "/api/v1/workers/{worker}/drain", SP_MAY_CHANGE, true, sp_drain_worker},
};

/* Decodes a segment after the path has been split, so that %2F stays part of a name. */
static bool decode(const char *segment, size_t length, char *text, size_t size)
{
    size_t made = 0;
    for (size_t at = 0; at < length && made < size; at++) {
        char byte = segment[at];
        if (byte == '%' && isxdigit((unsigned char)segment[at + 1]) &&
            isxdigit((unsigned char)segment[at + 2])) {
            byte = (char)strtol((char[]){segment[at + 1], segment[at + 2], '\0'}, NULL, 16);
            at += 2;
        }
        text[made++] = byte;
    }
    if (made == 0 || made == size) {
        return false;
    }
    text[made] = '\0';
    return strlen(text) == made && sp_text_is_plain(text);
}

static bool match(const char *pattern, const char *url, sp_request *request)
{
    for (size_t found = 0; *pattern != '\0';) {
        if (*pattern == '{') {
            size_t length = strcspn(url, "/");
            if (!decode(url, length, request->parameters[found++], sizeof request->parameters[0])) {
                return false;
            }
            url += length;
            pattern = strchr(pattern, '}') + 1;
        } else if (*pattern++ != *url++) {
            return false;
        }
    }
    return *url == '\0';
}

/* Without tokens, only being on this machine lets a client in. A web page is on this machine too,
 * by its browser: it gives itself away by its Origin or, after DNS rebinding, by the Host. */
static int check_origin(const sp_request *request, sp_error *err)
{
    const char *host = sp_request_header(request, "Host");
    const char *origin = sp_request_header(request, "Origin");
    sp_address address;
    if (!request->coordinator->access->needs_tokens && *host != '\0' &&
        (sp_address_parse(host, 0, &address, err) < 0 || !sp_host_is_loopback(address.host))) {
        return sp_fail(err, SP_EDENIED,
                       "a server without tokens answers only to a loopback Host, not \"%.64s\"; "
                       "behind a proxy, start it with --secure",
                       host);
    }
    const char *origin_host = strstr(origin, "://");
    if (*origin != '\0' && (origin_host == NULL || strcasecmp(origin_host + 3, host) != 0)) {
        return sp_fail(err, SP_EDENIED, "a page from \"%.64s\" may not use this server", origin);
    }
    return 0;
}

static bool check_token(sp_request *request, sp_right right)
{
    if (right == SP_PUBLIC || sp_request_may(request, right)) {
        return true;
    }
    if (sp_request_may(request, SP_MAY_READ)) {
        sp_reply_error(request, MHD_HTTP_FORBIDDEN, "this token can only read", NULL);
    } else if (sp_request_may(request, SP_MAY_WORK)) {
        sp_reply_error(request, MHD_HTTP_FORBIDDEN, "a worker's token cannot be used here", NULL);
    } else {
        sp_reply_error(request, MHD_HTTP_UNAUTHORIZED,
                       *sp_request_token(request) == '\0'
                           ? "this server needs a token: Authorization: Bearer TOKEN"
                           : "that token is not one of this server's",
                       NULL);
        sp_reply_header(request, "WWW-Authenticate", "Bearer");
    }
    return false;
}

void sp_route_admit(sp_request *request, const char *method, const char *url)
{
    sp_error why;
    if (check_origin(request, &why) < 0) {
        sp_reply_error(request, MHD_HTTP_FORBIDDEN, why.message, NULL);
        return;
    }
    method = strcmp(method, "HEAD") == 0 ? "GET" : method;
    sp_buffer allowed = {0};
    for (const sp_route *route = routes; route < routes + SP_COUNT(routes); route++) {
        if (!match(route->path, url, request)) {
            continue;
        }
        if (strcmp(route->method, method) == 0) {
            request->route = check_token(request, route->right) ? route : NULL;
            sp_buffer_free(&allowed);
            return;
        }
        sp_buffer_printf(&allowed, "%s%s", allowed.size > 0 ? ", " : "", route->method);
    }
    if (allowed.size == 0) {
        sp_reply_error(request, MHD_HTTP_NOT_FOUND,
                       "no such route; /api/v1/openapi.json lists them", NULL);
    } else {
        sp_fail(&why, SP_EINPUT, "this route takes %s", allowed.data);
        sp_reply_error(request, MHD_HTTP_METHOD_NOT_ALLOWED, why.message, NULL);
        sp_reply_header(request, "Allow", allowed.data);
    }
    sp_buffer_free(&allowed);
}

static int enter_route(sp_request *request, sp_error *err)
{
    const sp_route *route = request->route;
    if (route->needs_lead && sp_coordinator_check(request->coordinator, err) < 0) {
        return err->code;
    }
    if (strstr(route->path, "{job}") != NULL) {
        request->training = sp_training_named(request->coordinator, request->parameters[0]);
        if (request->training == NULL) {
            return sp_fail(err, SP_ENOTFOUND, "there is no job named \"%s\"",
                           request->parameters[0]);
        }
        request->job_id = request->training->id;
    }
    return route->handler(request, err);
}

void sp_route_dispatch(sp_request *request)
{
    sp_request_run(request, enter_route);
}
