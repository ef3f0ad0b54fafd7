/* request.h: one HTTP request, as a route's handler sees it.
 *
 * A handler replies, fails, or waits for the database and goes on in another handler. A failure
 * that it returns becomes the reply. */
#pragma once
#include <microhttpd.h>

#include "server/training.h"

typedef struct sp_request sp_request;
typedef int sp_handler(sp_request *request, sp_error *err);

struct sp_request {
    sp_coordinator *coordinator;
    sp_buffer body;
    char parameters[2][SP_MAX_NAME + 1]; /* The path's variable segments, decoded. */
    /* The job that the path names. After a wait it is looked up again, as it may have gone. */
    sp_training *training;
    bool is_saved;   /* A handler sets it if all that its reply tells of has committed already. */
    json_t *scratch; /* An object that lasts over the waits; the store's rows go here. */
    /* Set by a handler that waits for something other than the database, and times that itself. */
    bool has_own_deadline;

    /* The rest belongs to http.c and request.c. */
    struct sp_http *http;
    struct MHD_Connection *connection; /* NULL once the client has gone. */
    int holds;                         /* The connection, and a wait. */
    const struct sp_route *route;
    size_t uploaded;
    int64_t job_id;
    sp_handler *next;
    struct MHD_Response *response;
    unsigned status;
    bool is_final; /* The response can be sent: nothing that it tells of awaits a commit. */
};

/* Both send the reply once all that has happened so far has committed. They return 0. The first
 * takes over the reference, and the second the buffer. */
int sp_reply_json(sp_request *request, unsigned status, json_t *body);
int sp_reply(sp_request *request, unsigned status, const char *media_type, sp_buffer *body);

/* Sends a reply that tells of nothing uncommitted, at once. Takes over the response. */
void sp_reply_now(sp_request *request, unsigned status, const char *media_type,
                  struct MHD_Response *response);

/* A response that takes over the buffer. */
struct MHD_Response *sp_response_of(sp_buffer *body);

/* Sends an error at once. Its code follows from the status. `field` may be NULL. */
void sp_reply_error(sp_request *request, unsigned status, const char *message, const char *field);

/* {"error": {...}}, as a new reference. */
json_t *sp_error_body(unsigned status, const char *message, const char *field);

/* Adds a header to the reply that has just been made. */
void sp_reply_header(sp_request *request, const char *name, const char *value);

/* Goes on in `next` once what is queued on `db` has committed. Returns 0. */
int sp_request_wait(sp_request *request, sp_db *db, sp_handler *next);

/* Runs a handler, and replies with its failure if it has one. */
void sp_request_run(sp_request *request, sp_handler *handler);

/* A held request stays in memory, even when its client has gone, until it is released. */
void sp_request_hold(sp_request *request);
void sp_request_release(sp_request *request);

/* "" if the request lacks it. A query argument is as it was sent, and so still percent-encoded. */
const char *sp_request_header(const sp_request *request, const char *name);
const char *sp_request_argument(const sp_request *request, const char *name);

/* The bearer token, or "". */
const char *sp_request_token(const sp_request *request);
bool sp_request_may(const sp_request *request, sp_right right);

int sp_request_flag(const sp_request *request, const char *name, bool *flag, sp_error *err);

/* Leaves *value alone if the argument is missing. */
int sp_request_whole(const sp_request *request, const char *name, int64_t min, int64_t max,
                     int64_t *value, sp_error *err);

/* Reads ?offset= and ?limit=. */
int sp_request_page(const sp_request *request, sp_page *page, sp_error *err);

static inline bool sp_page_holds(sp_page page, int64_t index)
{
    return index >= page.offset && index - page.offset < page.limit;
}

/* {key: items, "total", "offset", "limit"}. Takes over the reference to `items`. */
json_t *sp_page_json(const char *key, json_t *items, int64_t total, sp_page page);

/* The rest is in http.c. */

/* Tells libmicrohttpd that the response is final, or that a parked one has more to send. */
void sp_http_wake(sp_request *request);

/* For a streamed response with nothing to send: it is not asked again until it is woken. */
void sp_http_park(sp_request *request);

/* libmicrohttpd does not watch a connection that waits for us, so this looks for itself. */
bool sp_http_is_abandoned(const sp_request *request);

struct sp_events *sp_http_events(const sp_request *request);
struct sp_replays *sp_http_replays(const sp_request *request);
