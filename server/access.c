/* access.c: makes, loads and checks the server's secrets. */
#include "server/access.h"

#include <errno.h>
#include <fcntl.h>
#include <gnutls/crypto.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/text.h"
#include "os/environment.h"
#include "os/file.h"
#include "server/certificate.h"

enum {
    TOKEN_BYTES = 20,
    DIGEST_BYTES = 32,
};

static const struct {
    const char *token_file;
    const char *variable;
    const char *join_file;
} sources[SP_RIGHTS] = {
    [SP_MAY_WORK] = {"worker.token", "STEERPOOL_WORKER_TOKEN", "worker.join"},
    [SP_MAY_READ] = {"read.token", "STEERPOOL_READ_TOKEN", "read.url"},
    [SP_MAY_CHANGE] = {"admin.token", "STEERPOOL_ADMIN_TOKEN", "admin.url"},
};

static bool exists(const char *file)
{
    return faccessat(AT_FDCWD, file, F_OK, 0) == 0;
}

static int store_line(const char *file, const char *text, sp_error *err)
{
    sp_buffer line = {0};
    sp_buffer_printf(&line, "%s\n", text);
    int status = sp_file_replace(file, line.data, line.size, 0600, err);
    sp_buffer_free(&line);
    return status;
}

static int read_secret(const char *file, sp_buffer *text, const sp_log *log, sp_error *err)
{
    struct stat facts;
    if (stat(file, &facts) == 0 && (facts.st_mode & S_IRWXO) != 0) {
        sp_log_event(log, SP_WARNING, "secret_exposed", "%s is open to other users: chmod 600 it",
                     file);
    }
    return sp_secret_read(file, text, err);
}

static int make_token(const char *file, char *token, sp_error *err)
{
    unsigned char bits[TOKEN_BYTES];
    arc4random_buf(bits, sizeof bits);
    for (size_t i = 0; i < sizeof bits; i++) {
        snprintf(token + 2 * i, 3, "%02x", bits[i]);
    }
    return store_line(file, token, err);
}

static int load_token(sp_access *access, sp_right right, const char *folder, const sp_log *log,
                      sp_error *err)
{
    char *token = access->tokens[right];
    const char *variable = sources[right].variable;
    const char *given = sp_variable(variable);
    if (given != NULL) {
        return sp_token_parse(given, token, err) < 0 ? sp_fail_at(err, "%s", variable) : 0;
    }
    sp_path file = sp_path_in(folder, sources[right].token_file);
    if (!exists(file.text)) {
        access->is_new |= right == SP_MAY_WORK;
        return make_token(file.text, token, err);
    }
    sp_buffer text = {0};
    int status = read_secret(file.text, &text, log, err);
    if (status == 0 && sp_token_parse(sp_buffer_text(&text), token, err) < 0) {
        status = sp_fail_at(err, "%s", file.text);
    }
    sp_buffer_free(&text);
    return status;
}

static int load_tokens(sp_access *access, const char *folder, const sp_log *log, sp_error *err)
{
    for (sp_right right = 0; right < SP_RIGHTS; right++) {
        if (load_token(access, right, folder, log, err) < 0) {
            return err->code;
        }
        for (sp_right other = 0; other < right; other++) {
            if (strcmp(access->tokens[other], access->tokens[right]) == 0) {
                return sp_fail(err, SP_EINPUT, "%s and %s must differ", sources[other].token_file,
                               sources[right].token_file);
            }
        }
    }
    return 0;
}

static int find_certificate(sp_access *access, const sp_access_files *files, const sp_log *log,
                            sp_error *err)
{
    sp_path certificate = sp_path_in(files->folder, "certificate.pem");
    sp_path key = sp_path_in(files->folder, "key.pem");
    bool own = files->certificate != NULL;
    if (own || exists(certificate.text)) {
        return read_secret(own ? files->certificate : certificate.text, &access->certificate, NULL,
                           err) ||
               read_secret(own ? files->key : key.text, &access->key, log, err);
    }
    /* The certificate is written last, so that a crash cannot leave it without its key. */
    return sp_certificate_make(files->host, &access->certificate, &access->key, err) ||
           store_line(key.text, access->key.data, err) ||
           store_line(certificate.text, access->certificate.data, err);
}

static int load_certificate(sp_access *access, const sp_access_files *files, const sp_log *log,
                            sp_error *err)
{
    if (find_certificate(access, files, log, err) != 0) {
        return err->code;
    }
    gnutls_datum_t certificate = {(unsigned char *)access->certificate.data,
                                  (unsigned)access->certificate.size};
    gnutls_datum_t key = {(unsigned char *)access->key.data, (unsigned)access->key.size};
    gnutls_datum_t shown;
    int status = gnutls_certificate_allocate_credentials(&access->credentials);
    if (status >= 0) {
        status = gnutls_certificate_set_x509_key_mem(access->credentials, &certificate, &key,
                                                     GNUTLS_X509_FMT_PEM);
    }
    if (status >= 0) {
        status = gnutls_certificate_get_crt_raw(access->credentials, 0, 0, &shown);
    }
    if (status < 0) {
        return sp_fail(err, SP_EINPUT, "cannot use the certificate and key of %s: %s",
                       files->certificate != NULL ? files->certificate : files->folder,
                       gnutls_strerror(status));
    }
    sp_tls_fingerprint(&shown, access->fingerprint);
    return 0;
}

int sp_access_load(sp_access *access, const sp_access_files *files, const sp_log *log,
                   sp_error *err)
{
    if (!access->needs_tokens) {
        return 0;
    }
    if (sp_folder_make(files->folder, 0700, err) < 0) {
        return err->code;
    }
    /* A leader and its standby may share the folder, and start together. */
    int lock = open(files->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0) {
        return sp_fail(err, SP_ESYSTEM, "cannot open %s: %s", files->folder, strerror(errno));
    }
    flock(lock, LOCK_EX);
    int status = load_tokens(access, files->folder, log, err);
    if (status == 0 && (access->workers_use_tls || access->http_uses_tls)) {
        status = load_certificate(access, files, log, err);
    }
    close(lock);
    return status;
}

/* Digests are compared, so that the tokens' lengths tell nothing either. */
static bool is_token(const char *given, const char *token)
{
    unsigned char digests[2][DIGEST_BYTES];
    return gnutls_hash_fast(GNUTLS_DIG_SHA256, given, strlen(given), digests[0]) == 0 &&
           gnutls_hash_fast(GNUTLS_DIG_SHA256, token, strlen(token), digests[1]) == 0 &&
           gnutls_memcmp(digests[0], digests[1], DIGEST_BYTES) == 0;
}

bool sp_access_allows(const sp_access *access, const char *token, sp_right right)
{
    if (!access->needs_tokens) {
        return true;
    }
    bool is_own = is_token(token, access->tokens[right]);
    bool is_admin = is_token(token, access->tokens[SP_MAY_CHANGE]);
    return is_own || is_admin;
}

void sp_access_join_string(const sp_access *access, sp_right right, const sp_address *address,
                           sp_buffer *out)
{
    bool tls = right == SP_MAY_WORK ? access->workers_use_tls : access->http_uses_tls;
    const char *http = tls ? "https" : "http";
    sp_join join = {.addresses = {*address}, .address_count = 1};
    sp_text_copy(join.scheme, sizeof join.scheme, right == SP_MAY_WORK ? "steerpool" : http);
    sp_text_copy(join.token, sizeof join.token, access->tokens[right]);
    sp_text_copy(join.fingerprint, sizeof join.fingerprint, tls ? access->fingerprint : "");
    sp_join_format(&join, out);
}

void sp_access_publish(const sp_access *access, const char *folder, const sp_address *workers,
                       const sp_address *http, const sp_log *log)
{
    for (sp_right right = 0; right < SP_RIGHTS; right++) {
        sp_buffer text = {0};
        sp_access_join_string(access, right, right == SP_MAY_WORK ? workers : http, &text);
        sp_error why;
        if (store_line(sp_path_in(folder, sources[right].join_file).text, text.data, &why) < 0) {
            sp_log_event(log, SP_WARNING, "join_not_written", "%s", why.message);
        }
        sp_buffer_free(&text);
    }
}

void sp_access_free(sp_access *access)
{
    if (access->credentials != NULL) {
        gnutls_certificate_free_credentials(access->credentials);
    }
    sp_buffer_free(&access->certificate);
    sp_buffer_free(&access->key);
}
