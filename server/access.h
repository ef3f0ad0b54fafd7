/* access.h: who may do what: three tokens, and the certificate that TLS shows. */
#pragma once
#include "os/log.h"
#include "proto/tls.h"

/* The tokens, by what each allows. The last allows the other two as well. */
typedef enum sp_right {
    SP_MAY_WORK,
    SP_MAY_READ,
    SP_MAY_CHANGE,
    SP_RIGHTS
} sp_right;

/* A zeroed one lets everybody do everything, in plain text. */
typedef struct sp_access {
    bool needs_tokens;
    bool workers_use_tls;
    bool http_uses_tls;
    bool is_new; /* The worker token was made just now. */
    char tokens[SP_RIGHTS][SP_TOKEN_SIZE];
    /* The rest only with TLS. */
    sp_buffer certificate; /* In PEM form, as is the key. */
    sp_buffer key;
    gnutls_certificate_credentials_t credentials;
    char fingerprint[SP_FINGERPRINT_SIZE];
} sp_access;

typedef struct sp_access_files {
    const char *folder;      /* Of the secrets. What it lacks is made. */
    const char *certificate; /* The user's own, or NULL, as is the key. */
    const char *key;
    const char *host; /* For a new certificate to name. */
} sp_access_files;

/* Loads what the three flags of *access call for. */
int sp_access_load(sp_access *access, const sp_access_files *files, const sp_log *log,
                   sp_error *err);

/* Takes the same time whatever the token is. */
bool sp_access_allows(const sp_access *access, const char *token, sp_right right);

/* Appends what a client with that right pastes, to reach the server at `address`. */
void sp_access_join_string(const sp_access *access, sp_right right, const sp_address *address,
                           sp_buffer *out);

/* Writes worker.join, read.url and admin.url. A folder that cannot be written is only logged. */
void sp_access_publish(const sp_access *access, const char *folder, const sp_address *workers,
                       const sp_address *http, const sp_log *log);

void sp_access_free(sp_access *access);
