/* meter.h: bounds what an HTTPS client can make GnuTLS keep.
 *
 * GnuTLS gathers a handshake message of up to 16 MiB before it looks at it, and libmicrohttpd lets
 * it read straight from the socket. */
#pragma once
#include <gnutls/gnutls.h>

typedef struct sp_meter {
    int socket;
    size_t unheard_bytes; /* The owner zeroes it whenever some of a request comes through. */
} sp_meter;

/* Takes over the session's reading, which fails once too much is unheard. */
void sp_meter_attach(sp_meter *meter, gnutls_session_t session, int socket);
