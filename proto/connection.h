/* connection.h: lines over TCP, TLS or a child's socket, on a libuv loop.
 *
 * No event comes from within one of these calls. A connection frees itself: after `closed`
 * returns, or once its owner has closed it. The process must ignore or block SIGPIPE. */
#pragma once
#include <uv.h>

#include "common/json.h"
#include "proto/tls.h"

typedef struct sp_connection sp_connection;

typedef struct sp_connection_events {
    void (*opened)(void *owner); /* A dialled connection can be sent on. May be NULL otherwise. */
    void (*line)(void *owner, const char *line, size_t size);
    /* The peer sent what cannot be taken. The owner must close or dismiss the connection. If this
     * is NULL, it is closed. */
    void (*fault)(void *owner, const sp_error *why);
    void (*closed)(void *owner, const sp_error *why);
} sp_connection_events;

/* Memory that many connections share for half-read lines and unread output. */
typedef struct sp_allowance {
    size_t used;
    size_t limit;
} sp_allowance;

/* With credentials, the peer must speak TLS. */
sp_connection *sp_connection_accept(uv_stream_t *listener,
                                    gnutls_certificate_credentials_t credentials,
                                    const sp_connection_events *events, void *owner);

/* Uses TLS unless the fingerprint is empty. The owner keeps the deadline. */
sp_connection *sp_connection_dial(uv_loop_t *loop, const sp_address *address,
                                  const char *fingerprint, const sp_connection_events *events,
                                  void *owner);

/* Takes over one end of a socket pair. */
sp_connection *sp_connection_adopt(uv_loop_t *loop, int fd, const sp_connection_events *events,
                                   void *owner);

/* Until this is called, lines may have SP_MAX_LINE_BYTES, and output waits without limit. */
void sp_connection_limit(sp_connection *connection, size_t max_line, size_t max_unread,
                         sp_allowance *allowance);

/* Sends whole lines, each with its "\n". A failure is told through `closed`. */
void sp_connection_send(sp_connection *connection, const sp_buffer *lines);

/* Sends a message, and releases the caller's reference to it. */
void sp_connection_send_json(sp_connection *connection, json_t *message);

sp_address sp_connection_peer(const sp_connection *connection);

/* After either, no event comes. Dismissing gives the peer a second to read our last words. */
void sp_connection_close(sp_connection *connection);
void sp_connection_dismiss(sp_connection *connection);
