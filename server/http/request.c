/* request.c: reads a request's arguments, and makes its reply. */
#include "server/http/request.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "server/http/routes.h"

enum {
    USUAL_PAGE = 100,
    LARGEST_PAGE = 1000,
};

static const struct {
    unsigned status;
    int cause; /* The sp_error code that leads to it, if any does. */
    const char *code;
} errors[] = {
    {MHD_HTTP_BAD_REQUEST, SP_EINPUT, "bad_request"},
    {MHD_HTTP_UNAUTHORIZED, 0, "unauthorized"},
    {MHD_HTTP_FORBIDDEN, SP_EDENIED, "forbidden"},
    {MHD_HTTP_NOT_FOUND, SP_ENOTFOUND, "not_found"},
    {MHD_HTTP_METHOD_NOT_ALLOWED, 0, "method_not_allowed"},
    {MHD_HTTP_CONFLICT, SP_ECONFLICT, "conflict"},
    {MHD_HTTP_CONTENT_TOO_LARGE, 0, "too_large"},
    {MHD_HTTP_SERVICE_UNAVAILABLE, SP_EUNAVAILABLE, "unavailable"},
    {MHD_HTTP_INTERNAL_SERVER_ERROR, 0, "internal"}, /* Last: it stands for all else. */
};

void sp_request_hold(sp_request *request)
{
    request->holds++;
}

void sp_request_release(sp_request *request)
{
    if (--request->holds > 0) {
        return;
    }
    if (request->response != NULL) {
        MHD_destroy_response(request->response);
    }
    sp_buffer_free(&request->body);
    json_decref(request->scratch);
    free(request);
}

void sp_reply_header(sp_request *request, const char *name, const char *value)
{
    MHD_add_response_header(request->response, name, value);
}

struct MHD_Response *sp_response_of(sp_buffer *body)
{
    sp_buffer taken = *body;
    *body = (sp_buffer){0};
    return sp_must(MHD_create_response_from_buffer(taken.size, taken.data, MHD_RESPMEM_MUST_FREE));
}

static void compose(sp_request *request, unsigned status, const char *media_type,
                    struct MHD_Response *response)
{
    if (request->response != NULL) {
        MHD_destroy_response(request->response);
    }
    request->status = status;
    request->response = response;
    sp_reply_header(request, "Content-Type", media_type);
    sp_reply_header(request, "X-Content-Type-Options", "nosniff");
    sp_reply_header(request, "Cache-Control", "no-store");
}

static sp_buffer text_of(json_t *json)
{
    sp_buffer text = {0};
    sp_json_write(&text, json);
    sp_buffer_puts(&text, "\n");
    json_decref(json);
    return text;
}

static int finalise(sp_request *request, sp_error *err)
{
    (void)err;
    request->is_final = true;
    sp_http_wake(request);
    return 0;
}

void sp_reply_now(sp_request *request, unsigned status, const char *media_type,
                  struct MHD_Response *response)
{
    compose(request, status, media_type, response);
    finalise(request, NULL);
}

int sp_reply(sp_request *request, unsigned status, const char *media_type, sp_buffer *body)
{
    compose(request, status, media_type, sp_response_of(body));
    request->job_id = 0; /* The reply stands, whatever becomes of the job. */
    sp_coordinator *coordinator = request->coordinator;
    bool unsaved =
        !request->is_saved && request->route->needs_lead && coordinator->role == SP_LEADING;
    return unsaved ? sp_request_wait(request, coordinator->db, finalise) : finalise(request, NULL);
}

int sp_reply_json(sp_request *request, unsigned status, json_t *body)
{
    sp_buffer text = text_of(body);
    return sp_reply(request, status, "application/json", &text);
}

json_t *sp_error_body(unsigned status, const char *message, const char *field)
{
    size_t i = 0;
    while (i + 1 < SP_COUNT(errors) && errors[i].status != status) {
        i++;
    }
    return sp_json_pack("{s:{s:s,s:o,s:s*}}", "error", "code", errors[i].code, "message",
                        sp_json_text(message), "field", field != NULL && *field ? field : NULL);
}

void sp_reply_error(sp_request *request, unsigned status, const char *message, const char *field)
{
    sp_buffer text = text_of(sp_error_body(status, message, field));
    sp_reply_now(request, status, "application/json", sp_response_of(&text));
}

static void reply_failure(sp_request *request, const sp_error *why)
{
    size_t i = 0;
    while (i + 1 < SP_COUNT(errors) && errors[i].cause != why->code) {
        i++;
    }
    sp_reply_error(request, errors[i].status, why->message, why->field);
}

void sp_request_run(sp_request *request, sp_handler *handler)
{
    sp_error why;
    if (request->job_id != 0) {
        request->training = sp_training_with_id(request->coordinator, request->job_id);
    }
    if (request->job_id != 0 && request->training == NULL) {
        sp_reply_error(request, MHD_HTTP_SERVICE_UNAVAILABLE, "the job went away; ask again", NULL);
    } else if (handler(request, &why) < 0) {
        reply_failure(request, &why);
    }
}

static void on_waited(void *context, const sp_error *failure)
{
    sp_request *request = context;
    if (request->connection == NULL || request->is_final) {
        /* The client has gone, or has been told that we gave up waiting. */
    } else if (failure != NULL) {
        sp_error why;
        sp_fail(&why, SP_EUNAVAILABLE, "the database is away: %s", failure->message);
        reply_failure(request, &why);
    } else {
        sp_request_run(request, request->next);
    }
    sp_request_release(request);
}

int sp_request_wait(sp_request *request, sp_db *db, sp_handler *next)
{
    request->next = next;
    sp_request_hold(request);
    sp_db_then(db, on_waited, request);
    sp_db_hurry(db);
    return 0;
}

static const char *look_up(const sp_request *request, enum MHD_ValueKind kind, const char *name)
{
    const char *value = MHD_lookup_connection_value(request->connection, kind, name);
    return value != NULL ? value : "";
}

const char *sp_request_header(const sp_request *request, const char *name)
{
    return look_up(request, MHD_HEADER_KIND, name);
}

const char *sp_request_argument(const sp_request *request, const char *name)
{
    return look_up(request, MHD_GET_ARGUMENT_KIND, name);
}

const char *sp_request_token(const sp_request *request)
{
    static const char scheme[] = "Bearer ";
    const char *header = sp_request_header(request, "Authorization");
    return strncasecmp(header, scheme, strlen(scheme)) == 0 ? header + strlen(scheme) : "";
}

bool sp_request_may(const sp_request *request, sp_right right)
{
    return sp_access_allows(request->coordinator->access, sp_request_token(request), right);
}

int sp_request_flag(const sp_request *request, const char *name, bool *flag, sp_error *err)
{
    const char *text = sp_request_argument(request, name);
    *flag = strcmp(text, "true") == 0;
    if (!*flag && *text != '\0' && strcmp(text, "false") != 0) {
        return sp_fail(err, SP_EINPUT, "%s must be true or false", name);
    }
    return 0;
}

int sp_request_whole(const sp_request *request, const char *name, int64_t min, int64_t max,
                     int64_t *value, sp_error *err)
{
    const char *text = sp_request_argument(request, name);
    if (*text == '\0') {
        return 0;
    }
    char *end;
    *value = strtoll(text, &end, 10);
    if (*end != '\0' || *value < min || *value > max) {
        return sp_fail(err, SP_EINPUT, "%s must be a whole number from %lld to %lld", name,
                       (long long)min, (long long)max);
    }
    return 0;
}

int sp_request_page(const sp_request *request, sp_page *page, sp_error *err)
{
    *page = (sp_page){0, USUAL_PAGE};
    bool bad = sp_request_whole(request, "offset", 0, 1000000000, &page->offset, err) ||
               sp_request_whole(request, "limit", 1, LARGEST_PAGE, &page->limit, err);
    return bad ? err->code : 0;
}

json_t *sp_page_json(const char *key, json_t *items, int64_t total, sp_page page)
{
    return sp_json_pack("{s:o,s:I,s:I,s:I}", key, items, "total", (json_int_t)total, "offset",
                        (json_int_t)page.offset, "limit", (json_int_t)page.limit);
}
