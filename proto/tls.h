/* tls.h: one TLS session as a filter between bytes on the wire and plain bytes. It does no I/O.
 *
 * A client trusts one certificate, known by its fingerprint, so no authority or name is needed. */
#pragma once
#include <gnutls/gnutls.h>

#include "common/join.h"

typedef struct sp_tls sp_tls;

typedef struct sp_tls_events {
    void (*transmit)(void *owner, const char *bytes, size_t size); /* Must take them all. */
    void (*established)(void *owner);
    bool (*received)(void *owner, const char *bytes, size_t size); /* False stops the feeding. */
} sp_tls_events;

/* The credentials and events are borrowed for the session's life. */
sp_tls *sp_tls_serve(gnutls_certificate_credentials_t credentials, const sp_tls_events *events,
                     void *owner);

/* Call sp_tls_feed with no bytes to begin the handshake. */
sp_tls *sp_tls_dial(const char *fingerprint, const sp_tls_events *events, void *owner);

/* Takes bytes from the wire. Fails with SP_EDENIED when the certificate is another's. */
int sp_tls_feed(sp_tls *tls, const char *bytes, size_t size, sp_error *err);

/* Only once the session is established. */
int sp_tls_send(sp_tls *tls, const char *bytes, size_t size, sp_error *err);

/* The bytes of an unfinished handshake or record that it keeps. 0 for NULL. */
size_t sp_tls_held(const sp_tls *tls);

void sp_tls_free(sp_tls *tls);

/* The SHA-256 of a certificate in DER form, as hex. */
void sp_tls_fingerprint(const gnutls_datum_t *certificate, char hex[SP_FINGERPRINT_SIZE]);

#define SP_TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"
