/* join.c: reads and writes addresses and join strings. */
#include "common/join.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define DIGITS "0123456789"
#define ALPHANUMERIC DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define SPACE " \t\r\n"

int sp_address_parse(const char *text, int default_port, sp_address *address, sp_error *err)
{
    bool bracketed = text[0] == '[';
    const char *host = text + bracketed;
    size_t length = strspn(host, bracketed ? ALPHANUMERIC ":.%" : ALPHANUMERIC ".-_");
    const char *rest = host + length;
    bool good = length > 0 && length < sizeof address->host && (!bracketed || *rest++ == ']');

    long port = default_port;
    if (good && *rest == ':') {
        size_t digits = strspn(++rest, DIGITS);
        port = digits >= 1 && digits <= 5 ? strtol(rest, NULL, 10) : -1;
        rest += digits;
    }
    if (!good || *rest != '\0' || port < 0 || port > 65535) {
        /* Anything longer might be a token that was pasted in the wrong place. */
        return sp_fail(err, SP_EINPUT, "\"%.24s%s\" is not HOST:PORT with a port up to 65535", text,
                       strlen(text) > 24 ? "..." : "");
    }
    if (text[strspn(text, DIGITS)] == '\0' &&
        length <= 5) { /* The resolver would take it as a host. */
        return sp_fail(err, SP_EINPUT, "%s is only a port; give HOST:PORT, as in 127.0.0.1:%s",
                       text, text);
    }
    if (text[strspn(text, DIGITS "abcdef")] == '\0' && length >= 32) {
        return sp_fail(err, SP_EINPUT,
                       "this is a token, where an address or a join string belongs");
    }
    *address = (sp_address){.port = (int)port};
    memcpy(address->host, host, length);
    return 0;
}

sp_address_text sp_address_format(const sp_address *address)
{
    sp_address_text out;
    bool brackets = strpbrk(address->host, ":%") != NULL;
    snprintf(out.text, sizeof out.text, "%s%s%s:%d", brackets ? "[" : "", address->host,
             brackets ? "]" : "", address->port);
    return out;
}

bool sp_host_is_loopback(const char *host)
{
    return strcasecmp(host, "localhost") == 0 || strcmp(host, "::1") == 0 ||
           (strncmp(host, "127.", 4) == 0 && host[strspn(host, DIGITS ".")] == '\0');
}

int sp_token_parse(const char *text, char token[SP_TOKEN_SIZE], sp_error *err)
{
    text += strspn(text, SPACE);
    size_t length = strspn(text, ALPHANUMERIC "-._~+/=");
    const char *rest = text + length;
    if (length < 16 || length >= SP_TOKEN_SIZE || rest[strspn(rest, SPACE)] != '\0') {
        return sp_fail(err, SP_EINPUT, "a token must be 16 to %d letters, digits or any of -._~+/=",
                       SP_TOKEN_SIZE - 1);
    }
    memcpy(token, text, length);
    token[length] = '\0';
    return 0;
}

/* Takes the colons that openssl and certtool print, too. */
static int parse_fingerprint(const char *text, char *fingerprint, sp_error *err)
{
    size_t length = 0;
    for (; *text == ':' || (isxdigit((unsigned char)*text) && length < 64); text++) {
        if (*text != ':') {
            fingerprint[length++] = (char)tolower((unsigned char)*text);
        }
    }
    if (length != 64 || *text != '\0') {
        return sp_fail(err, SP_EINPUT,
                       "the fingerprint after # must be 64 hex digits; was the string cut short?");
    }
    return 0;
}

/* Ends the text at `mark`, and returns what follows it, or NULL if it is not there. */
static char *cut(char *text, const char *mark)
{
    char *at = strstr(text, mark);
    if (at == NULL) {
        return NULL;
    }
    *at = '\0';
    return at + strlen(mark);
}

static int parse_addresses(char *text, int default_port, sp_join *join, sp_error *err)
{
    size_t length = strlen(text);
    if (length > 0 && text[length - 1] == '/') {
        text[length - 1] = '\0';
    }
    while (text != NULL) {
        char *next = cut(text, ",");
        if (join->address_count == SP_MAX_ADDRESSES) {
            return sp_fail(err, SP_EINPUT, "more than %d addresses", SP_MAX_ADDRESSES);
        }
        if (sp_address_parse(text, default_port, &join->addresses[join->address_count++], err) <
            0) {
            return err->code;
        }
        text = next;
    }
    return 0;
}

static int parse_parts(char *text, int default_port, sp_join *join, sp_error *err)
{
    char *rest = cut(text, "://");
    if (rest != NULL) {
        if (strcmp(text, "steerpool") != 0 && strcmp(text, "http") != 0 &&
            strcmp(text, "https") != 0) {
            return sp_fail(err, SP_EINPUT, "the scheme must be steerpool, http or https");
        }
        memcpy(join->scheme, text, strlen(text));
        text = rest;
    }
    const char *fingerprint = cut(text, "#");
    if (fingerprint != NULL && parse_fingerprint(fingerprint, join->fingerprint, err) < 0) {
        return err->code;
    }
    rest = cut(text, "@");
    if (rest != NULL && sp_token_parse(text, join->token, err) < 0) {
        return err->code;
    }
    return parse_addresses(rest != NULL ? rest : text, default_port, join, err);
}

int sp_join_parse(const char *text, int default_port, sp_join *join, sp_error *err)
{
    *join = (sp_join){0};
    char *copy = sp_strdup(text + strspn(text, SPACE));
    for (size_t end = strlen(copy); end > 0 && isspace((unsigned char)copy[end - 1]); end--) {
        copy[end - 1] = '\0';
    }
    int status = parse_parts(copy, default_port, join, err);
    free(copy);
    return status;
}

void sp_join_format(const sp_join *join, sp_buffer *out)
{
    sp_buffer_printf(out, "%s%s%s%s", join->scheme, join->scheme[0] != '\0' ? "://" : "",
                     join->token, join->token[0] != '\0' ? "@" : "");
    for (int i = 0; i < join->address_count; i++) {
        sp_buffer_printf(out, "%s%s", i > 0 ? "," : "",
                         sp_address_format(&join->addresses[i]).text);
    }
    sp_buffer_printf(out, "%s%s", join->fingerprint[0] != '\0' ? "#" : "", join->fingerprint);
}
