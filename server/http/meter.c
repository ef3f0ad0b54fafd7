/* meter.c: reads from a socket on GnuTLS's behalf, and counts. */
#include "server/http/meter.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>

enum {
    MAX_UNHEARD_BYTES = 64 << 10 /* A handshake, the longest headers and a record ahead. */
};

static ssize_t pull(gnutls_transport_ptr_t transport, void *bytes, size_t room)
{
    sp_meter *meter = transport;
    if (meter->unheard_bytes > MAX_UNHEARD_BYTES) {
        errno = EMSGSIZE;
        return -1;
    }
    ssize_t size = recv(meter->socket, bytes, room, 0);
    meter->unheard_bytes += size > 0 ? (size_t)size : 0;
    return size;
}

/* GnuTLS's own would take the meter for a descriptor. */
static int has_input(gnutls_transport_ptr_t transport, unsigned wait_ms)
{
    (void)wait_ms; /* The loop must never wait. */
    const sp_meter *meter = transport;
    return poll(&(struct pollfd){meter->socket, POLLIN, 0}, 1, 0);
}

void sp_meter_attach(sp_meter *meter, gnutls_session_t session, int socket)
{
    *meter = (sp_meter){.socket = socket};
    gnutls_transport_ptr_t reading;
    gnutls_transport_ptr_t writing;
    gnutls_transport_get_ptr2(session, &reading, &writing);
    gnutls_transport_set_ptr2(session, meter, writing);
    gnutls_transport_set_pull_function(session, pull);
    gnutls_transport_set_pull_timeout_function(session, has_input);
}
