/* certificate.c: makes a self-signed certificate with GnuTLS. */
#include "server/certificate.h"

#include <arpa/inet.h>
#include <gnutls/x509.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

static int add_name(gnutls_x509_crt_t certificate, const char *host)
{
    unsigned char ip[16];
    unsigned size = inet_pton(AF_INET, host, ip) == 1    ? 4
                    : inet_pton(AF_INET6, host, ip) == 1 ? 16
                                                         : 0;
    if (size > 0) {
        return gnutls_x509_crt_set_subject_alt_name(certificate, GNUTLS_SAN_IPADDRESS, ip, size,
                                                    GNUTLS_FSAN_APPEND);
    }
    return gnutls_x509_crt_set_subject_alt_name(certificate, GNUTLS_SAN_DNSNAME, host,
                                                (unsigned)strlen(host), GNUTLS_FSAN_APPEND);
}

/* It is valid from 1970 and without end: it is trusted by its fingerprint, whatever clocks say. */
static int sign(gnutls_x509_crt_t certificate, gnutls_x509_privkey_t key, const char *host)
{
    unsigned char serial[16];
    arc4random_buf(serial, sizeof serial);
    serial[0] = 1; /* It must be positive, with no padding. */
    const int steps[] = {
        gnutls_x509_crt_set_version(certificate, 3),
        gnutls_x509_crt_set_serial(certificate, serial, sizeof serial),
        gnutls_x509_crt_set_dn(certificate, "CN=steerpool", NULL),
        gnutls_x509_crt_set_activation_time(certificate, 1),
        gnutls_x509_crt_set_expiration_time(certificate, (time_t)-1),
        gnutls_x509_crt_set_key(certificate, key),
    };
    const char *const names[] = {host, "localhost", "127.0.0.1", "::1"};
    int status = 0;
    for (size_t i = 0; i < SP_COUNT(steps) && status >= 0; i++) {
        status = steps[i];
    }
    for (size_t i = 0; i < SP_COUNT(names) && status >= 0; i++) {
        status = add_name(certificate, names[i]);
    }
    return status < 0 ? status
                      : gnutls_x509_crt_sign2(certificate, certificate, key, GNUTLS_DIG_SHA256, 0);
}

static void take_datum(sp_buffer *out, gnutls_datum_t *datum)
{
    sp_buffer_add(out, datum->data, datum->size);
    gnutls_free(datum->data);
    *datum = (gnutls_datum_t){0};
}

int sp_certificate_make(const char *host, sp_buffer *certificate, sp_buffer *key, sp_error *err)
{
    gnutls_x509_privkey_t secret = NULL;
    gnutls_x509_crt_t public = NULL;
    gnutls_x509_privkey_init(&secret);
    gnutls_x509_crt_init(&public);
    gnutls_datum_t pem = {0};
    int status = gnutls_x509_privkey_generate(sp_must(secret), GNUTLS_PK_ECDSA,
                                              GNUTLS_CURVE_TO_BITS(GNUTLS_ECC_CURVE_SECP256R1), 0);
    if (status >= 0) {
        status = sign(sp_must(public), secret, host);
    }
    if (status >= 0) {
        status = gnutls_x509_privkey_export2(secret, GNUTLS_X509_FMT_PEM, &pem);
        take_datum(key, &pem);
    }
    if (status >= 0) {
        status = gnutls_x509_crt_export2(public, GNUTLS_X509_FMT_PEM, &pem);
        take_datum(certificate, &pem);
    }
    gnutls_x509_crt_deinit(public);
    gnutls_x509_privkey_deinit(secret);
    if (status < 0) {
        return sp_fail(err, SP_ESYSTEM, "cannot make a certificate: %s", gnutls_strerror(status));
    }
    return 0;
}
