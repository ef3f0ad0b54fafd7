/* join.h: where a server is and how to be let in, as one string that can be pasted.
 *
 *     [SCHEME://][TOKEN@]HOST[:PORT][,HOST[:PORT]]...[/][#FINGERPRINT]
 *
 * The schemes are steerpool:// for workers and http:// or https:// for HTTP. The fingerprint is
 * the SHA-256 of the server's certificate, in hex; with one, the connection uses TLS. */
#pragma once
#include <stdbool.h>

#include "common/buffer.h"

enum {
    SP_WORKER_PORT = 7460,
    SP_HTTP_PORT = 7461,
    SP_MAX_ADDRESSES = 8,
    SP_TOKEN_SIZE = 257,
    SP_FINGERPRINT_SIZE = 65,
};

typedef struct sp_address {
    char host[256]; /* An IPv6 address is held without its brackets. */
    int port;
} sp_address;

typedef struct sp_address_text {
    char text[272];
} sp_address_text;

int sp_address_parse(const char *text, int default_port, sp_address *address, sp_error *err);
sp_address_text sp_address_format(const sp_address *address);

/* Judges by the text alone: "localhost", 127.x.x.x or ::1. */
bool sp_host_is_loopback(const char *host);

typedef struct sp_join {
    char scheme[16]; /* This, the token and the fingerprint are empty when not given. */
    char token[SP_TOKEN_SIZE];
    char fingerprint[SP_FINGERPRINT_SIZE]; /* In lower case. */
    sp_address addresses[SP_MAX_ADDRESSES];
    int address_count;
} sp_join;

/* Ignores white space around the string. An error never quotes the token. */
int sp_join_parse(const char *text, int default_port, sp_join *join, sp_error *err);
void sp_join_format(const sp_join *join, sp_buffer *out);

/* Copies a token without the white space around it, and checks its form. */
int sp_token_parse(const char *text, char token[SP_TOKEN_SIZE], sp_error *err);
