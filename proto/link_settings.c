/* link_settings.c: finds out where a worker's server is, and how to be let in. */
#include "proto/link.h"

#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "os/file.h"

/* Appends the file's text or, without a file, the environment variable's. */
static int read_secret(const char *path, const char *variable, sp_buffer *text, sp_error *err)
{
    if (path == NULL) {
        const char *value = getenv(variable);
        sp_buffer_puts(text, value != NULL ? value : "");
        return 0;
    }
    int status = sp_secret_read(path, text, err);
    return status == 0 && text->size == 0 ? sp_fail(err, SP_EINPUT, "%s is empty", path) : status;
}

static int find_join(const char *text, const char *path, sp_join *join, sp_error *err)
{
    sp_buffer found = {0};
    const char *source = text != NULL ? "--server" : path != NULL ? path : "STEERPOOL_JOIN";
    int status = text != NULL ? 0 : read_secret(path, source, &found, err);
    if (text == NULL) {
        text = found.size > 0 ? found.data : "127.0.0.1";
    }
    if (status == 0 && sp_join_parse(text, SP_WORKER_PORT, join, err) < 0) {
        status = sp_fail_at(err, "%s", source);
    } else if (status == 0 && strncmp(join->scheme, "http", strlen("http")) == 0) {
        status = sp_fail(err, SP_EINPUT,
                         "%s: this is the server's HTTP address; workers use its other port, or "
                         "the join string that starts with steerpool://",
                         source);
    }
    sp_buffer_free(&found);
    return status;
}

static int find_token(const char *path, sp_join *join, sp_error *err)
{
    sp_buffer found = {0};
    int status = read_secret(path, "STEERPOOL_TOKEN", &found, err);
    if (status == 0 && found.size > 0 && sp_token_parse(found.data, join->token, err) < 0) {
        status = sp_fail_at(err, "%s", path != NULL ? path : "STEERPOOL_TOKEN");
    }
    sp_buffer_free(&found);
    return status;
}

int sp_link_find_server(const char *text, const char *join_file, const char *token_file,
                        bool allow_plain, sp_join *join, sp_error *err)
{
    if (find_join(text, join_file, join, err) < 0 ||
        ((token_file != NULL || join->token[0] == '\0') && find_token(token_file, join, err) < 0)) {
        return err->code;
    }
    for (int i = 0; i < join->address_count; i++) {
        const char *host = join->addresses[i].host;
        if (join->fingerprint[0] == '\0' && !allow_plain && !sp_host_is_loopback(host)) {
            return sp_fail(err, SP_EINPUT,
                           "%s is not on loopback, so it takes TLS: use the server's whole join "
                           "string, which ends in its #fingerprint, or allow plain TCP with "
                           "--no-tls",
                           host);
        }
    }
    return 0;
}
