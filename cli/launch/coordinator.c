/* coordinator.c: finds the join string that workers are to be given. */
#include "cli/launch/coordinator.h"

#include <gnutls/crypto.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/local_server.h"

static void derive_key(const char *identity, sp_coordinator *coordinator)
{
    unsigned char digest[32] = {0};
    gnutls_hash_fast(GNUTLS_DIG_SHA256, identity, strlen(identity), digest);
    for (size_t at = 0; at + 2 < sizeof coordinator->key; at += 2) {
        snprintf(coordinator->key + at, sizeof coordinator->key - at, "%02x", digest[at / 2]);
    }
}

static int from_text(const char *source, const char *text, sp_coordinator *coordinator,
                     sp_error *err)
{
    sp_join *join = &coordinator->afar;
    if (sp_join_parse(text, SP_WORKER_PORT, join, err) < 0) {
        return sp_fail_at(err, "%s", source);
    }
    if (strncmp(join->scheme, "http", strlen("http")) == 0) {
        return sp_fail(err, SP_EINPUT,
                       "%s: this is the server's HTTP address; workers need the join string, which "
                       "starts with steerpool://",
                       source);
    }
    coordinator->near = *join;
    sp_address_text address = sp_address_format(&join->addresses[0]);
    derive_key(join->token[0] != '\0' ? join->token : address.text, coordinator);
    return 0;
}

static int from_file(const char *path, sp_coordinator *coordinator, sp_error *err)
{
    sp_buffer text = {0};
    int status = sp_secret_read(path, &text, err);
    if (status == 0) {
        status = from_text(path, text.data, coordinator, err);
    }
    sp_buffer_free(&text);
    return status;
}

/* The folder's secrets outlast its server, and so does the key that comes from them. */
static int from_contact(const char *folder, const sp_contact *contact, sp_coordinator *coordinator,
                        sp_error *err)
{
    bool has_tokens = contact->secrets.text[0] != '\0';
    sp_path join_file = has_tokens ? sp_path_in(contact->secrets.text, "worker.join")
                                   : sp_path_in(folder, "secrets/worker.join");
    char whole[PATH_MAX];
    if (access(join_file.text, F_OK) != 0) {
        derive_key(realpath(folder, whole) != NULL ? whole : folder, coordinator);
    } else if (from_file(join_file.text, coordinator, err) < 0) {
        return err->code;
    }
    coordinator->near = contact->workers;
    coordinator->is_here = true;
    if (!has_tokens) {
        coordinator->afar = contact->workers;
    }
    return 0;
}

static int from_folder(const char *given, bool must_run, sp_coordinator *coordinator, sp_error *err)
{
    sp_local_server server = {.need = SP_NEED_RUNNING};
    if (sp_data_folder_choose(given, &server.folder, err) < 0) {
        return err->code;
    }
    if (!sp_data_folder_is_used(server.folder.text)) {
        return sp_fail(err, SP_EINPUT,
                       "%s is no data folder; name the coordinator with --data DIR, --join-file "
                       "FILE or STEERPOOL_JOIN",
                       server.folder.text);
    }
    int status = sp_local_server_open(&server, err);
    if (status == SP_ENOTFOUND && must_run) {
        return sp_fail(
            err, SP_EUNAVAILABLE,
            "%s; first start `steerpool train --listen 0.0.0.0:7460` or steerpool-server",
            err->message);
    }
    return status < 0 && status != SP_ENOTFOUND
               ? status
               : from_contact(server.folder.text, &server.contact, coordinator, err);
}

int sp_coordinator_find(const sp_options *options, bool must_run, sp_coordinator *coordinator,
                        sp_error *err)
{
    *coordinator = (sp_coordinator){0};
    const char *text = sp_option_text(options, "server");
    const char *file = sp_option_text(options, "join-file");
    const char *data = sp_option_text(options, "data");
    const char *variable = getenv("STEERPOOL_JOIN");
    if ((text != NULL) + (file != NULL) + (data != NULL) > 1) {
        return sp_fail(err, SP_EINPUT, "give only one of --data, --join-file and --server");
    }
    if (text != NULL) {
        return from_text("--server", text, coordinator, err);
    }
    if (file != NULL) {
        return from_file(file, coordinator, err);
    }
    return data == NULL && variable != NULL && *variable != '\0'
               ? from_text("STEERPOOL_JOIN", variable, coordinator, err)
               : from_folder(data, must_run, coordinator, err);
}

bool sp_coordinator_is_on_loopback(const sp_coordinator *coordinator)
{
    return sp_host_is_loopback(coordinator->afar.addresses[0].host);
}
