/* http.c: runs libmicrohttpd from libuv, and keeps slow clients from holding anybody up. */
#include "server/http/http.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "common/memory.h"
#include "server/http/events.h"
#include "server/http/meter.h"
#include "server/http/replays.h"
#include "server/http/routes.h"

#define CLIENT_PATIENCE_S 30.0   /* To send a request, or to read a reply. */
#define DATABASE_PATIENCE_S 10.0 /* For a reply's commit or rows. */

enum {
    SWEEP_MS = 500,
    MAX_BODIES_BYTES = 16 << 20, /* Of all the requests that are being received. */
    MAX_REFUSED_BYTES = 4 << 20,
    SPARE_CONNECTIONS = 64, /* For those that have been shut, until they are cleared away. */
};

/* One connection. */
typedef struct client {
    sp_list in_http; /* Not once it has been shut. */
    struct MHD_Connection *connection;
    sp_request *request; /* The one under way, or NULL. */
    sp_meter meter;
    bool suspended;
    double since_s; /* When we began to wait for it, or it for us. */
} client;

struct sp_http {
    sp_coordinator *coordinator;
    struct MHD_Daemon *daemon;
    uv_poll_t poll;
    uv_timer_t timer;
    int open_handles;
    bool must_run;   /* A resumed connection wakes neither the descriptor nor the time-out. */
    sp_list clients; /* Longest waiting first. */
    size_t client_count;
    size_t max_clients;
    size_t bodies_bytes;
    sp_events *events;
    sp_replays *replays;
};

static client *client_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static int socket_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

static gnutls_session_t session_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_GNUTLS_SESSION)->tls_session;
}

static void restart_wait(sp_http *http, client *self)
{
    self->since_s = sp_coordinator_now(http->coordinator);
    if (!sp_list_is_empty(&self->in_http)) {
        sp_list_remove(&self->in_http);
        sp_list_append(&http->clients, &self->in_http);
    }
}

static void unlist(sp_http *http, client *self)
{
    http->client_count -= !sp_list_is_empty(&self->in_http);
    sp_list_remove(&self->in_http);
}

/* libmicrohttpd then finds it closed. */
static void shut(sp_http *http, client *self)
{
    unlist(http, self);
    shutdown(socket_of(self->connection), SHUT_RDWR);
}

static void make_room(sp_http *http)
{
    SP_LIST_EACH (oldest, &http->clients, client, in_http) {
        if (http->client_count < http->max_clients) {
            return;
        }
        if (!oldest->suspended) {
            shut(http, oldest);
        }
    }
}

static void on_connection(void *context, struct MHD_Connection *connection, void **slot,
                          enum MHD_ConnectionNotificationCode code)
{
    sp_http *http = context;
    if (code == MHD_CONNECTION_NOTIFY_CLOSED) {
        unlist(http, *slot);
        free(*slot);
        return;
    }
    make_room(http);
    client *self = sp_alloc(1, sizeof *self);
    *self = (client){.connection = connection, .since_s = sp_coordinator_now(http->coordinator)};
    sp_list_append(&http->clients, &self->in_http);
    http->client_count++;
    if (http->coordinator->access->http_uses_tls) {
        sp_meter_attach(&self->meter, session_of(connection), socket_of(connection));
    }
    *slot = self;
}

static void drop_body(sp_request *request)
{
    request->http->bodies_bytes -= request->body.size;
    sp_buffer_free(&request->body);
}

static void on_completed(void *context, struct MHD_Connection *connection, void **slot,
                         enum MHD_RequestTerminationCode code)
{
    (void)code;
    sp_request *request = *slot;
    client *self = client_of(connection);
    self->request = NULL;
    restart_wait(context, self);
    if (request != NULL) {
        drop_body(request);
        request->connection = NULL;
        sp_request_release(request);
        *slot = NULL;
    }
}

static void refuse_size(sp_request *request)
{
    char message[64];
    snprintf(message, sizeof message, "a body may have at most %d bytes", SP_MAX_JOB_BYTES);
    sp_reply_error(request, MHD_HTTP_CONTENT_TOO_LARGE, message, NULL);
}

static sp_request *begin_request(sp_http *http, struct MHD_Connection *connection,
                                 const char *method, const char *url)
{
    sp_request *request = sp_alloc(1, sizeof *request);
    *request = (sp_request){.coordinator = http->coordinator,
                            .scratch = json_object(),
                            .http = http,
                            .connection = connection,
                            .holds = 1};
    client_of(connection)->request = request;
    sp_route_admit(request, method, url);
    if (!request->is_final &&
        strtoull(sp_request_header(request, "Content-Length"), NULL, 10) > SP_MAX_JOB_BYTES) {
        refuse_size(request);
    }
    return request;
}

/* No reply can be sent in mid-upload, so a refused body is thrown away, up to a point. */
static enum MHD_Result take_body(sp_request *request, const char *bytes, size_t size)
{
    sp_http *http = request->http;
    request->uploaded += size;
    if (request->is_final) {
        drop_body(request);
    } else if (request->uploaded > SP_MAX_JOB_BYTES) {
        refuse_size(request);
    } else if (http->bodies_bytes + size > MAX_BODIES_BYTES) {
        sp_reply_error(request, MHD_HTTP_SERVICE_UNAVAILABLE, "too many uploads at once", NULL);
    } else {
        sp_buffer_add(&request->body, bytes, size);
        http->bodies_bytes += size;
    }
    return request->uploaded > MAX_REFUSED_BYTES ? MHD_NO : MHD_YES;
}

/* Called for the headers, for each piece of the body, at its end, and after a suspension. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *url,
                                  const char *method, const char *version, const char *bytes,
                                  size_t *size, void **slot)
{
    (void)version;
    sp_http *http = context;
    sp_request *request = *slot;
    client_of(connection)->meter.unheard_bytes = 0;
    if (request == NULL) {
        request = *slot = begin_request(http, connection, method, url);
        if (!request->is_final) {
            return MHD_YES;
        }
    } else if (*size > 0) {
        enum MHD_Result goes_on = take_body(request, bytes, *size);
        *size = 0;
        return goes_on;
    } else if (!request->is_final) {
        sp_route_dispatch(request);
        drop_body(request);
    }

    if (!request->is_final) {
        sp_http_park(request);
        return MHD_YES;
    }
    restart_wait(http, client_of(connection));
    return MHD_queue_response(connection, request->status, request->response);
}

/* The URL is left as it came: see decode() in routes.c. */
static size_t keep_escapes(void *context, struct MHD_Connection *connection, char *text)
{
    (void)context;
    (void)connection;
    return strlen(text);
}

static void on_timer(uv_timer_t *timer);

static void run(sp_http *http)
{
    http->must_run = false;
    MHD_run(http->daemon);
    MHD_UNSIGNED_LONG_LONG wait_ms = SWEEP_MS;
    MHD_get_timeout(http->daemon, &wait_ms);
    /* Never 0, which from the timer's own callback would starve all I/O. */
    uv_timer_start(&http->timer, on_timer,
                   http->must_run ? 1 : SP_MAX(SP_MIN(wait_ms, SWEEP_MS), 1), 0);
}

void sp_http_wake(sp_request *request)
{
    client *self = client_of(request->connection);
    if (self->suspended) {
        self->suspended = false;
        restart_wait(request->http, self);
        MHD_resume_connection(request->connection);
        request->http->must_run = true;
        uv_timer_start(&request->http->timer, on_timer, 0, 0);
    }
}

void sp_http_park(sp_request *request)
{
    client *self = client_of(request->connection);
    restart_wait(request->http, self);
    if (!self->suspended) {
        self->suspended = true;
        MHD_suspend_connection(request->connection);
    }
}

bool sp_http_is_abandoned(const sp_request *request)
{
    return request->connection == NULL ||
           poll(&(struct pollfd){socket_of(request->connection), POLLRDHUP, 0}, 1, 0) > 0;
}

sp_events *sp_http_events(const sp_request *request)
{
    return request->http->events;
}

sp_replays *sp_http_replays(const sp_request *request)
{
    return request->http->replays;
}

/* libmicrohttpd's own time-out starts again with every byte, so a trickle would never meet it. */
static void sweep(sp_http *http)
{
    double now = sp_coordinator_now(http->coordinator);
    SP_LIST_EACH (each, &http->clients, client, in_http) {
        if (now - each->since_s < DATABASE_PATIENCE_S) {
            break;
        }
        if (each->suspended && !each->request->has_own_deadline) {
            sp_reply_error(each->request, MHD_HTTP_SERVICE_UNAVAILABLE,
                           "the database has not answered, so this may or may not have been done; "
                           "asking again is harmless",
                           NULL);
        } else if (!each->suspended && now - each->since_s > CLIENT_PATIENCE_S) {
            shut(http, each);
        }
    }
}

static void on_timer(uv_timer_t *timer)
{
    sweep(timer->data);
    run(timer->data);
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    run(poll->data);
}

int sp_http_start(sp_coordinator *coordinator, int socket, size_t max_connections,
                  sp_http **started, sp_error *err)
{
    sp_http *http = sp_alloc(1, sizeof *http);
    http->coordinator = coordinator;
    http->max_clients = max_connections;
    sp_list_init(&http->clients);

    const sp_access *access = coordinator->access;
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, access->certificate.data},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, access->key.data},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, SP_TLS_PRIORITIES},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags = MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME;
    /* clang-format off */
    http->daemon = MHD_start_daemon(
        access->http_uses_tls ? flags | MHD_USE_TLS : flags, 0, NULL, NULL, on_request, http,
        MHD_OPTION_LISTEN_SOCKET, socket,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)(max_connections + SPARE_CONNECTIONS),
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, http,
        MHD_OPTION_NOTIFY_COMPLETED, on_completed, http,
        MHD_OPTION_UNESCAPE_CALLBACK, keep_escapes, NULL,
        MHD_OPTION_ARRAY, access->http_uses_tls ? tls : &tls[SP_COUNT(tls) - 1],
        MHD_OPTION_END);
    /* clang-format on */
    if (http->daemon == NULL) {
        free(http);
        return sp_fail(err, SP_ESYSTEM, "libmicrohttpd cannot serve the HTTP port");
    }
    uv_poll_init(coordinator->loop, &http->poll,
                 MHD_get_daemon_info(http->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    uv_timer_init(coordinator->loop, &http->timer);
    http->poll.data = http->timer.data = http;
    http->open_handles = 2;
    /* A connection that waits for us cannot be shut to make room, so these get only a share. */
    http->events = sp_events_start(coordinator, max_connections / 4);
    http->replays = sp_replays_start(coordinator, max_connections / 4);
    uv_poll_start(&http->poll, UV_READABLE, on_readable);
    run(http);
    *started = http;
    return 0;
}

static void on_handle_closed(uv_handle_t *handle)
{
    sp_http *http = handle->data;
    if (--http->open_handles == 0) {
        free(http);
    }
}

void sp_http_stop(sp_http *http)
{
    sp_events_stop(http->events);
    sp_replays_stop(http->replays);
    /* libmicrohttpd aborts if it is stopped with a connection suspended. */
    SP_LIST_EACH (each, &http->clients, client, in_http) {
        if (each->suspended) {
            sp_reply_error(each->request, MHD_HTTP_SERVICE_UNAVAILABLE, "the server is stopping",
                           NULL);
        }
    }
    MHD_run(http->daemon);
    uv_close((uv_handle_t *)&http->poll, on_handle_closed);
    uv_close((uv_handle_t *)&http->timer, on_handle_closed);
    MHD_stop_daemon(http->daemon);
}
