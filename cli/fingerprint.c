/* fingerprint.c: checks a certificate's fingerprint, with any TLS library under libcurl. */
#include "cli/fingerprint.h"

#include <gnutls/x509.h>
#include <stdio.h>
#include <string.h>

#include "common/memory.h"

enum {
    SHA256_BYTES = 32,
    PROBE_TIMEOUT_MS = 5000
};

static bool has_fingerprint(const char *pem, const char *wanted)
{
    gnutls_x509_crt_t certificate;
    if (gnutls_x509_crt_init(&certificate) < 0) {
        return false;
    }
    gnutls_datum_t text = {(unsigned char *)pem, (unsigned)strlen(pem)};
    unsigned char digest[SHA256_BYTES];
    size_t size = sizeof digest;
    char hex[SP_FINGERPRINT_SIZE] = "";
    if (gnutls_x509_crt_import(certificate, &text, GNUTLS_X509_FMT_PEM) == 0 &&
        gnutls_x509_crt_get_fingerprint(certificate, GNUTLS_DIG_SHA256, digest, &size) == 0) {
        for (size_t i = 0; i < sizeof digest; i++) {
            snprintf(hex + 2 * i, sizeof hex - 2 * i, "%02x", digest[i]);
        }
    }
    gnutls_x509_crt_deinit(certificate);
    return strcmp(hex, wanted) == 0;
}

/* The server's own certificate, or "". libcurl lists it after the fields that it has read from it,
 * so it is the last such entry. */
static const char *certificate_of(CURL *easy)
{
    struct curl_certinfo *chain = NULL;
    const char *pem = "";
    if (curl_easy_getinfo(easy, CURLINFO_CERTINFO, &chain) == CURLE_OK && chain->num_of_certs > 0) {
        for (const struct curl_slist *at = chain->certinfo[0]; at != NULL; at = at->next) {
            pem =
                strncmp(at->data, "Cert:", strlen("Cert:")) == 0 ? at->data + strlen("Cert:") : pem;
        }
    }
    return pem;
}

/* Only a full handshake shows a certificate. */
void sp_fingerprint_pin(CURL *easy)
{
    curl_easy_setopt(easy, CURLOPT_SSL_VERIFYPEER, 0L);
    curl_easy_setopt(easy, CURLOPT_SSL_VERIFYHOST, 0L);
    curl_easy_setopt(easy, CURLOPT_CAINFO, NULL);
    curl_easy_setopt(easy, CURLOPT_CAPATH, NULL);
    curl_easy_setopt(easy, CURLOPT_CERTINFO, 1L);
    curl_easy_setopt(easy, CURLOPT_FORBID_REUSE, 1L);
    curl_easy_setopt(easy, CURLOPT_SSL_SESSIONID_CACHE, 0L);
}

bool sp_fingerprint_matches(CURL *easy, const char *wanted)
{
    return has_fingerprint(certificate_of(easy), wanted);
}

int sp_fingerprint_probe(const sp_address *address, const char *wanted, sp_error *err)
{
    sp_address_text where = sp_address_format(address);
    char url[sizeof where.text + 16];
    snprintf(url, sizeof url, "https://%s", where.text);
    curl_global_init(CURL_GLOBAL_DEFAULT);
    CURL *easy = sp_must(curl_easy_init());
    curl_easy_setopt(easy, CURLOPT_URL, url);
    curl_easy_setopt(easy, CURLOPT_CONNECT_ONLY, 1L);
    curl_easy_setopt(easy, CURLOPT_PROXY, "");
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(easy, CURLOPT_TIMEOUT_MS, (long)PROBE_TIMEOUT_MS);
    sp_fingerprint_pin(easy);
    CURLcode result = curl_easy_perform(easy);
    int status = 0;
    if (result != CURLE_OK) {
        status = sp_fail(err, SP_EUNAVAILABLE, "no server answers with TLS at %s: %s", where.text,
                         curl_easy_strerror(result));
    } else if (!sp_fingerprint_matches(easy, wanted)) {
        status = sp_fail(err, SP_EDENIED,
                         "the certificate of %s does not have the join string's fingerprint",
                         where.text);
    }
    curl_easy_cleanup(easy);
    curl_global_cleanup();
    return status;
}
