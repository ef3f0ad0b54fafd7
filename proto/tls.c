/* tls.c: runs GnuTLS over bytes that someone else carries. */
#include "proto/tls.h"

#include <errno.h>
#include <gnutls/crypto.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"

struct sp_tls {
    gnutls_session_t session;
    gnutls_certificate_credentials_t own_credentials; /* A client's; NULL for a server. */
    const sp_tls_events *events;
    void *owner;
    bool established;
    char trusted[SP_FINGERPRINT_SIZE];
    char presented[SP_FINGERPRINT_SIZE];
    const char *input; /* What sp_tls_feed was given and GnuTLS has not read yet. */
    size_t input_size;
    size_t held; /* Read by GnuTLS since it last had something to show for it. */
};

void sp_tls_fingerprint(const gnutls_datum_t *certificate, char hex[SP_FINGERPRINT_SIZE])
{
    unsigned char digest[32] = {0};
    gnutls_hash_fast(GNUTLS_DIG_SHA256, certificate->data, certificate->size, digest);
    for (size_t i = 0; i < sizeof digest; i++) {
        snprintf(hex + 2 * i, 3, "%02x", digest[i]);
    }
}

static ssize_t push(gnutls_transport_ptr_t transport, const void *bytes, size_t size)
{
    sp_tls *tls = transport;
    tls->events->transmit(tls->owner, bytes, size);
    return (ssize_t)size;
}

static ssize_t pull(gnutls_transport_ptr_t transport, void *bytes, size_t room)
{
    sp_tls *tls = transport;
    size_t size = SP_MIN(room, tls->input_size);
    if (size == 0) {
        gnutls_transport_set_errno(tls->session, EAGAIN); /* 0 would mean the end. */
        return -1;
    }
    memcpy(bytes, tls->input, size);
    tls->input += size;
    tls->input_size -= size;
    tls->held += size;
    return (ssize_t)size;
}

static int verify(gnutls_session_t session)
{
    sp_tls *tls = gnutls_transport_get_ptr(session);
    unsigned count = 0;
    const gnutls_datum_t *chain = gnutls_certificate_get_peers(session, &count);
    if (chain != NULL && count > 0) {
        sp_tls_fingerprint(&chain[0], tls->presented);
    }
    return strcmp(tls->presented, tls->trusted) == 0 ? 0 : GNUTLS_E_CERTIFICATE_ERROR;
}

static sp_tls *start(unsigned side, gnutls_certificate_credentials_t credentials,
                     const sp_tls_events *events, void *owner)
{
    sp_tls *tls = sp_alloc(1, sizeof *tls);
    tls->events = events;
    tls->owner = owner;
    gnutls_init(&tls->session, side | GNUTLS_NONBLOCK | GNUTLS_NO_TICKETS);
    sp_must(tls->session);
    gnutls_priority_set_direct(tls->session, SP_TLS_PRIORITIES, NULL);
    gnutls_credentials_set(tls->session, GNUTLS_CRD_CERTIFICATE, credentials);
    gnutls_handshake_set_timeout(tls->session, 0); /* The owner keeps the deadline. */
    gnutls_transport_set_ptr(tls->session, tls);
    gnutls_transport_set_push_function(tls->session, push);
    gnutls_transport_set_pull_function(tls->session, pull);
    return tls;
}

sp_tls *sp_tls_serve(gnutls_certificate_credentials_t credentials, const sp_tls_events *events,
                     void *owner)
{
    return start(GNUTLS_SERVER, credentials, events, owner);
}

sp_tls *sp_tls_dial(const char *fingerprint, const sp_tls_events *events, void *owner)
{
    gnutls_certificate_credentials_t credentials = NULL;
    gnutls_certificate_allocate_credentials(&credentials);
    sp_tls *tls = start(GNUTLS_CLIENT, sp_must(credentials), events, owner);
    tls->own_credentials = credentials;
    sp_text_copy(tls->trusted, sizeof tls->trusted, fingerprint);
    gnutls_session_set_verify_function(tls->session, verify);
    return tls;
}

static int shake_hands(sp_tls *tls, sp_error *err)
{
    int status;
    do {
        status = gnutls_handshake(tls->session);
    } while (status < 0 && !gnutls_error_is_fatal(status) && tls->input_size > 0);

    if (status == 0) {
        tls->established = true;
        tls->held = 0;
        tls->events->established(tls->owner);
    } else if (tls->presented[0] != '\0' && strcmp(tls->presented, tls->trusted) != 0) {
        return sp_fail(err, SP_EDENIED,
                       "its certificate has fingerprint %s, but the join string names %s",
                       tls->presented, tls->trusted);
    } else if (gnutls_error_is_fatal(status)) {
        return sp_fail(err, SP_EUNAVAILABLE, "the TLS handshake failed: %s",
                       gnutls_strerror(status));
    }
    return 0;
}

static int read_records(sp_tls *tls, sp_error *err)
{
    char plain[16384];
    for (;;) {
        ssize_t size = gnutls_record_recv(tls->session, plain, sizeof plain);
        if (size == 0) {
            return sp_fail(err, SP_EUNAVAILABLE, "the other side closed the connection");
        }
        if (size < 0 && gnutls_error_is_fatal((int)size)) {
            return sp_fail(err, SP_EUNAVAILABLE, "TLS failed: %s", gnutls_strerror((int)size));
        }
        tls->held = size > 0 ? 0 : tls->held;
        /* "Again" can come with whole records still unread, as after a key update. */
        bool more =
            size < 0 ? tls->input_size > 0 : tls->events->received(tls->owner, plain, (size_t)size);
        if (!more) {
            return 0;
        }
    }
}

int sp_tls_feed(sp_tls *tls, const char *bytes, size_t size, sp_error *err)
{
    tls->input = bytes;
    tls->input_size = size;
    int status = tls->established ? 0 : shake_hands(tls, err);
    if (status == 0 && tls->established) {
        status = read_records(tls, err);
    }
    tls->input_size = 0;
    return status;
}

int sp_tls_send(sp_tls *tls, const char *bytes, size_t size, sp_error *err)
{
    for (size_t done = 0; done < size;) {
        ssize_t sent = gnutls_record_send(tls->session, bytes + done, size - done);
        if (sent < 0) {
            return sp_fail(err, SP_EUNAVAILABLE, "TLS failed: %s", gnutls_strerror((int)sent));
        }
        done += (size_t)sent;
    }
    return 0;
}

size_t sp_tls_held(const sp_tls *tls)
{
    return tls != NULL ? tls->held : 0;
}

void sp_tls_free(sp_tls *tls)
{
    if (tls == NULL) {
        return;
    }
    gnutls_deinit(tls->session);
    if (tls->own_credentials != NULL) {
        gnutls_certificate_free_credentials(tls->own_credentials);
    }
    free(tls);
}
