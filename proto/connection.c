/* connection.c: carries lines over a libuv stream. */
#include "proto/connection.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/text.h"
#include "proto/framer.h"
#include "proto/protocol.h"

enum {
    LINGER_MS = 1000,
    READ_BYTES = 64 << 10,
    TLS_HANDSHAKE_BYTE = 0x16,
    MODEST_BYTES = 2 << 10, /* Enough for any hello: nobody is shut for holding so little. */
};

struct sp_connection {
    union {
        uv_handle_t handle;
        uv_stream_t stream;
        uv_tcp_t tcp;
        uv_pipe_t pipe;
    } socket;
    uv_timer_t linger;
    int holds; /* Handles and requests that libuv has yet to give back. */

    const sp_connection_events *events; /* NULL once the owner has let go. */
    void *owner;
    sp_error why_closed;

    sp_tls *tls;
    gnutls_certificate_credentials_t credentials; /* Until the peer's first byte comes. */
    bool awaits_first_byte;

    /* Output that the socket would not take at once. */
    uv_write_t write;
    sp_buffer writing;
    sp_buffer waiting;

    sp_framer framer;
    size_t max_unread;
    sp_allowance *allowance;
    size_t charged; /* Our part of allowance->used. */
};

static bool is_closing(const sp_connection *connection)
{
    return uv_is_closing(&connection->socket.handle) != 0;
}

static bool is_heard(const sp_connection *connection)
{
    return connection->events != NULL && !is_closing(connection);
}

static void release(sp_connection *connection)
{
    if (--connection->holds == 0) {
        sp_tls_free(connection->tls);
        free(connection);
    }
}

static void on_handle_closed(uv_handle_t *handle)
{
    sp_connection *connection = handle->data;
    if (handle == &connection->socket.handle && connection->events != NULL) {
        connection->events->closed(connection->owner, &connection->why_closed);
    }
    release(connection);
}

static void charge(sp_connection *connection, size_t bytes)
{
    if (connection->allowance != NULL) {
        connection->allowance->used += bytes - connection->charged;
        connection->charged = bytes;
    }
}

/* Memory goes back at once. libuv finishes closing only at the end of its turn, in which it may
 * read from thousands of others. */
static void shut(sp_connection *connection, const sp_error *why)
{
    if (!is_closing(connection)) {
        connection->why_closed = *why;
        sp_buffer_free(&connection->framer.partial);
        sp_buffer_free(&connection->waiting);
        charge(connection, 0);
        uv_close(&connection->socket.handle, on_handle_closed);
        uv_close((uv_handle_t *)&connection->linger, on_handle_closed);
    }
}

static void shut_on(sp_connection *connection, int status)
{
    sp_error why;
    sp_fail(&why, SP_EUNAVAILABLE, "%s",
            status == UV_EOF ? "the other side closed the connection" : uv_strerror(status));
    shut(connection, &why);
}

static void complain(sp_connection *connection, const sp_error *why)
{
    if (is_heard(connection) && connection->events->fault != NULL) {
        connection->events->fault(connection->owner, why);
    } else {
        shut(connection, why);
    }
}

/* Shuts a connection that holds more memory than it may. */
static void account(sp_connection *connection)
{
    if (is_closing(connection)) {
        return;
    }
    size_t unread = connection->writing.size + connection->waiting.size;
    size_t held = unread + connection->framer.partial.capacity + sp_tls_held(connection->tls);
    bool grew = held > SP_MAX(connection->charged, (size_t)MODEST_BYTES);
    charge(connection, held);

    sp_error why;
    const sp_allowance *allowance = connection->allowance;
    if (unread > connection->max_unread) {
        sp_fail(&why, SP_EINPUT, "it left more than %zu bytes unread", connection->max_unread);
        shut(connection, &why);
    } else if (grew && allowance != NULL && allowance->used > allowance->limit) {
        sp_fail(&why, SP_EINPUT, "connections like it hold more than %zu bytes", allowance->limit);
        shut(connection, &why);
    }
}

/* A peer that has gone may have left last words: reading will find them, and then the end. */
static void check_write(sp_connection *connection, int status)
{
    if (status < 0 && status != UV_EPIPE && status != UV_ECONNRESET) {
        shut_on(connection, status);
    }
}

static void on_written(uv_write_t *request, int status);

static void write_waiting(sp_connection *connection)
{
    account(connection); /* First, as what libuv has been given cannot be freed until it says. */
    if (connection->writing.size == 0 && connection->waiting.size > 0 && !is_closing(connection)) {
        uv_buf_t bytes = uv_buf_init(connection->waiting.data, (unsigned)connection->waiting.size);
        int status =
            uv_write(&connection->write, &connection->socket.stream, &bytes, 1, on_written);
        if (status == 0) {
            connection->writing = connection->waiting;
            connection->waiting = (sp_buffer){0};
        }
        check_write(connection, status);
    }
}

static void on_written(uv_write_t *request, int status)
{
    sp_connection *connection = request->handle->data;
    sp_buffer_free(&connection->writing);
    check_write(connection, status);
    write_waiting(connection);
}

static void transmit(void *context, const char *bytes, size_t size)
{
    sp_connection *connection = context;
    if (is_closing(connection)) {
        return;
    }
    int written = 0;
    if (connection->writing.size == 0) {
        uv_buf_t whole = uv_buf_init((char *)bytes, (unsigned)size);
        written = uv_try_write(&connection->socket.stream, &whole, 1);
        written = written == UV_EAGAIN ? 0 : written;
    }
    if (written >= 0 && (size_t)written < size) {
        sp_buffer_add(&connection->waiting, bytes + written, size - (size_t)written);
        write_waiting(connection);
    }
    check_write(connection, written);
}

static bool take_line(void *context, const char *line, size_t size)
{
    sp_connection *connection = context;
    connection->events->line(connection->owner, line, size);
    return is_heard(connection);
}

static bool take_plain(void *context, const char *bytes, size_t size)
{
    sp_connection *connection = context;
    sp_error why;
    if (is_heard(connection) &&
        sp_framer_feed(&connection->framer, bytes, size, take_line, connection, &why) < 0) {
        complain(connection, &why);
    }
    return is_heard(connection);
}

static void announce_open(void *context)
{
    sp_connection *connection = context;
    if (is_heard(connection) && connection->events->opened != NULL) {
        connection->events->opened(connection->owner);
    }
}

static const sp_tls_events tls_events = {transmit, announce_open, take_plain};

/* A peer that is wrong about TLS is told so, rather than left to time out. */
static void meet(sp_connection *connection, char first_byte)
{
    connection->awaits_first_byte = false;
    bool speaks_tls = first_byte == TLS_HANDSHAKE_BYTE;
    sp_error why;
    if (speaks_tls != (connection->credentials != NULL)) {
        sp_fail(&why, SP_EDENIED, "this port %s; use the server's join string",
                speaks_tls ? "does not speak TLS" : "speaks only TLS");
        complain(connection, &why);
    } else if (speaks_tls) {
        connection->tls = sp_tls_serve(connection->credentials, &tls_events, connection);
    }
}

static void take_wire(sp_connection *connection, const char *bytes, size_t size)
{
    if (connection->awaits_first_byte) {
        meet(connection, bytes[0]);
    }
    sp_error why;
    if (connection->tls == NULL) {
        take_plain(connection, bytes, size);
    } else if (is_heard(connection) && sp_tls_feed(connection->tls, bytes, size, &why) < 0) {
        shut(connection, &why);
    }
    account(connection);
    if (!is_heard(connection)) { /* Not in shut(), which GnuTLS may be calling. */
        sp_tls_free(connection->tls);
        connection->tls = NULL;
    }
}

static void on_alloc(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    (void)handle;
    (void)suggested;
    *buffer = uv_buf_init(sp_must(malloc(READ_BYTES)), READ_BYTES);
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *buffer)
{
    if (size > 0) {
        take_wire(stream->data, buffer->base, (size_t)size);
    } else if (size < 0) {
        shut_on(stream->data, (int)size);
    }
    free(buffer->base);
}

static sp_connection *create(uv_loop_t *loop, uv_handle_type type,
                             const sp_connection_events *events, void *owner)
{
    sp_connection *connection = sp_alloc(1, sizeof *connection);
    connection->events = events;
    connection->owner = owner;
    connection->framer.max_line = SP_MAX_LINE_BYTES;
    connection->max_unread = SIZE_MAX;
    if (type == UV_TCP) {
        uv_tcp_init(loop, &connection->socket.tcp);
        uv_tcp_nodelay(&connection->socket.tcp, 1);
    } else {
        uv_pipe_init(loop, &connection->socket.pipe, 0);
    }
    uv_timer_init(loop, &connection->linger);
    connection->socket.handle.data = connection->linger.data = connection;
    connection->holds = 2;
    return connection;
}

/* `status` is how opening the socket went. */
static void start_reading(sp_connection *connection, int status)
{
    if (status == 0) {
        status = uv_read_start(&connection->socket.stream, on_alloc, on_read);
    }
    if (status < 0) {
        shut_on(connection, status);
    }
}

sp_connection *sp_connection_accept(uv_stream_t *listener,
                                    gnutls_certificate_credentials_t credentials,
                                    const sp_connection_events *events, void *owner)
{
    sp_connection *connection = create(listener->loop, UV_TCP, events, owner);
    connection->credentials = credentials;
    connection->awaits_first_byte = true;
    start_reading(connection, uv_accept(listener, &connection->socket.stream));
    return connection;
}

sp_connection *sp_connection_adopt(uv_loop_t *loop, int fd, const sp_connection_events *events,
                                   void *owner)
{
    sp_connection *connection = create(loop, UV_NAMED_PIPE, events, owner);
    start_reading(connection, uv_pipe_open(&connection->socket.pipe, fd));
    return connection;
}

static void on_connected(uv_connect_t *request, int status)
{
    sp_connection *connection = request->handle->data;
    free(request);
    if (!is_closing(connection)) {
        start_reading(connection, status);
    }
    if (connection->tls == NULL) {
        announce_open(connection);
    } else {
        take_wire(connection, "", 0);
    }
}

static void on_resolved(uv_getaddrinfo_t *request, int status, struct addrinfo *found)
{
    sp_connection *connection = request->data;
    free(request);
    if (found == NULL) {
        sp_error why;
        sp_fail(&why, SP_EUNAVAILABLE, "cannot look up the name: %s", uv_strerror(status));
        shut(connection, &why);
    } else if (!is_closing(connection)) {
        /* A server listens on IPv4 unless told otherwise, so that is the better guess. */
        const struct addrinfo *chosen = found;
        while (chosen != NULL && chosen->ai_family != AF_INET) {
            chosen = chosen->ai_next;
        }
        uv_connect_t *connect = sp_alloc(1, sizeof *connect);
        status = uv_tcp_connect(connect, &connection->socket.tcp,
                                (chosen != NULL ? chosen : found)->ai_addr, on_connected);
        if (status < 0) {
            free(connect);
            shut_on(connection, status);
        }
    }
    uv_freeaddrinfo(found);
    release(connection);
}

sp_connection *sp_connection_dial(uv_loop_t *loop, const sp_address *address,
                                  const char *fingerprint, const sp_connection_events *events,
                                  void *owner)
{
    sp_connection *connection = create(loop, UV_TCP, events, owner);
    if (fingerprint[0] != '\0') {
        connection->tls = sp_tls_dial(fingerprint, &tls_events, connection);
    }
    char port[8];
    snprintf(port, sizeof port, "%d", address->port);
    uv_getaddrinfo_t *request = sp_alloc(1, sizeof *request);
    request->data = connection;
    int status = uv_getaddrinfo(loop, request, on_resolved, address->host, port,
                                &(struct addrinfo){.ai_socktype = SOCK_STREAM});
    if (status < 0) {
        free(request);
        shut_on(connection, status);
    } else {
        connection->holds++;
    }
    return connection;
}

void sp_connection_limit(sp_connection *connection, size_t max_line, size_t max_unread,
                         sp_allowance *allowance)
{
    charge(connection, 0);
    connection->framer.max_line = max_line;
    connection->max_unread = max_unread;
    connection->allowance = allowance;
}

void sp_connection_send(sp_connection *connection, const sp_buffer *lines)
{
    sp_error why;
    if (connection->tls == NULL) {
        transmit(connection, lines->data, lines->size);
    } else if (sp_tls_send(connection->tls, lines->data, lines->size, &why) < 0) {
        shut(connection, &why);
    }
}

void sp_connection_send_json(sp_connection *connection, json_t *message)
{
    sp_buffer line = {0};
    sp_json_write(&line, message);
    sp_buffer_puts(&line, "\n");
    sp_connection_send(connection, &line);
    sp_buffer_free(&line);
    json_decref(message);
}

sp_address sp_connection_peer(const sp_connection *connection)
{
    sp_address peer = {.host = "unknown"};
    struct sockaddr_storage name = {0};
    int size = sizeof name;
    if (uv_tcp_getpeername(&connection->socket.tcp, (struct sockaddr *)&name, &size) == 0) {
        uv_ip_name((struct sockaddr *)&name, peer.host, sizeof peer.host);
        peer.port = ntohs(((struct sockaddr_in *)&name)->sin_port); /* At one place in both. */
    }
    return peer;
}

void sp_connection_close(sp_connection *connection)
{
    connection->events = NULL;
    shut_on(connection, UV_EOF);
}

static void on_lingered(uv_timer_t *timer)
{
    shut_on(timer->data, UV_ETIMEDOUT);
}

/* Closing with input unread would send a reset, which can overtake what we wrote. */
void sp_connection_dismiss(sp_connection *connection)
{
    connection->events = NULL;
    uv_os_fd_t fd;
    if (uv_fileno(&connection->socket.handle, &fd) == 0) {
        if (connection->writing.size == 0) {
            shutdown(fd, SHUT_WR);
        }
        uv_timer_start(&connection->linger, on_lingered, LINGER_MS, 0);
    }
}
