/* client.c: makes HTTP requests with libcurl. */
#include "cli/client.h"

#include <stdlib.h>
#include <string.h>

#include "cli/fingerprint.h"
#include "cli/interrupt.h"
#include "common/memory.h"

#define TIMEOUT_S 30.0

enum {
    CONNECT_TIMEOUT_MS = 5000,
    INTERRUPT_POLL_MS = 50,
    MAX_ANSWER_BYTES = 64 << 20,
};

struct sp_client {
    sp_join server;
    int address;  /* The one that answered last. */
    CURLM *multi; /* It keeps the connection between requests. */
    bool is_in_doubt;
};

/* One request on its way. */
typedef struct transfer {
    CURL *easy;
    const char *fingerprint;
    sp_buffer body;
    bool was_sent;
    bool is_impostor;
    char problem[CURL_ERROR_SIZE];
} transfer;

sp_client *sp_client_open(const sp_join *server)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
    sp_client *client = sp_alloc(1, sizeof *client);
    client->server = *server;
    client->multi = sp_must(curl_multi_init());
    return client;
}

void sp_client_close(sp_client *client)
{
    if (client != NULL) {
        curl_multi_cleanup(client->multi);
        free(client);
        curl_global_cleanup();
    }
}

void sp_url_escape(sp_buffer *url, const char *text)
{
    sp_buffer_escape(url, text, "-._~");
}

static void write_url(const sp_join *server, int address, const sp_request *request, sp_buffer *url)
{
    sp_buffer_printf(url, "%s://%s", server->scheme,
                     sp_address_format(&server->addresses[address]).text);
    if (request->job != NULL) {
        sp_buffer_puts(url, "/api/v1/jobs/");
        sp_url_escape(url, request->job);
    }
    sp_buffer_puts(url, request->route);
}

void sp_request_url(const sp_join *server, const sp_request *request, sp_buffer *url)
{
    write_url(server, 0, request, url);
}

/* Runs after the handshake and before the request, so that no token reaches an impostor. */
static int on_connected(void *context, char *peer, char *local, int peer_port, int local_port)
{
    (void)peer, (void)local, (void)peer_port, (void)local_port;
    transfer *t = context;
    t->is_impostor = t->fingerprint[0] != '\0' && !sp_fingerprint_matches(t->easy, t->fingerprint);
    t->was_sent = !t->is_impostor;
    return t->is_impostor ? CURL_PREREQFUNC_ABORT : CURL_PREREQFUNC_OK;
}

static size_t on_body(char *bytes, size_t one, size_t size, void *context)
{
    (void)one;
    transfer *t = context;
    if (t->body.size + size > MAX_ANSWER_BYTES) {
        return 0;
    }
    sp_buffer_add(&t->body, bytes, size);
    return size;
}

static struct curl_slist *add_header(struct curl_slist *headers, const char *name,
                                     const char *value)
{
    sp_buffer line = {0};
    sp_buffer_printf(&line, "%s%s", name, value);
    headers = sp_must(curl_slist_append(headers, line.data));
    sp_buffer_free(&line);
    return headers;
}

static struct curl_slist *make_headers(const sp_join *server, const sp_request *request)
{
    struct curl_slist *headers = add_header(NULL, "Expect:", "");
    if (server->token[0] != '\0') {
        headers = add_header(headers, "Authorization: Bearer ", server->token);
    }
    if (strcmp(request->method, "POST") == 0) {
        headers = add_header(headers, "Content-Type: ",
                             request->media_type ? request->media_type : "application/json");
    }
    return headers;
}

static void prepare(transfer *t, const sp_client *client, const sp_request *request)
{
    CURL *easy = t->easy;
    sp_buffer url = {0};
    write_url(&client->server, client->address, request, &url);
    curl_easy_setopt(easy, CURLOPT_URL, url.data);
    sp_buffer_free(&url);
    curl_easy_setopt(easy, CURLOPT_CUSTOMREQUEST, request->method);
    if (strcmp(request->method, "POST") == 0) {
        const sp_buffer *body = request->body != NULL ? request->body : &(sp_buffer){0};
        curl_easy_setopt(easy, CURLOPT_POSTFIELDSIZE, (long)body->size);
        curl_easy_setopt(easy, CURLOPT_POSTFIELDS, sp_buffer_text(body));
    }
    double timeout_s = request->timeout_s > 0 ? request->timeout_s : TIMEOUT_S;
    curl_easy_setopt(easy, CURLOPT_TIMEOUT_MS, (long)(1000 * timeout_s));
    curl_easy_setopt(easy, CURLOPT_CONNECTTIMEOUT_MS, (long)CONNECT_TIMEOUT_MS);
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(easy, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(easy, CURLOPT_USERAGENT, "steerpool/" SP_VERSION);
    curl_easy_setopt(easy, CURLOPT_ERRORBUFFER, t->problem);
    curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, on_body);
    curl_easy_setopt(easy, CURLOPT_WRITEDATA, t);
    curl_easy_setopt(easy, CURLOPT_PREREQFUNCTION, on_connected);
    curl_easy_setopt(easy, CURLOPT_PREREQDATA, t);
    if (request->at_most_once) { /* libcurl sends again when a connection that it kept is dead. */
        curl_easy_setopt(easy, CURLOPT_FRESH_CONNECT, 1L);
    }
    if (sp_host_is_loopback(client->server.addresses[client->address].host)) {
        curl_easy_setopt(easy, CURLOPT_PROXY, "");
    }
    if (t->fingerprint[0] != '\0') {
        sp_fingerprint_pin(easy);
    }
}

static CURLcode perform(CURLM *multi, CURL *easy, const sp_request *request)
{
    curl_multi_add_handle(multi, easy);
    int running = 1;
    while (curl_multi_perform(multi, &running) == CURLM_OK && running > 0 &&
           (request->outlasts_interrupt || sp_interrupted() == 0)) {
        curl_multi_poll(multi, NULL, 0, INTERRUPT_POLL_MS, NULL);
    }
    int waiting;
    const CURLMsg *done = curl_multi_info_read(multi, &waiting);
    CURLcode result = done != NULL ? done->data.result : CURLE_ABORTED_BY_CALLBACK;
    curl_multi_remove_handle(multi, easy);
    return result;
}

static int explain_silence(const transfer *t, CURLcode result, const sp_join *server,
                           const char *where, sp_error *err)
{
    if (t->is_impostor) {
        return sp_fail(err, SP_EDENIED,
                       "the certificate of %s does not have the fingerprint in the URL, so "
                       "nothing was sent; has the server's changed, or is this another machine?",
                       where);
    }
    if (result == CURLE_PEER_FAILED_VERIFICATION) {
        return sp_fail(err, SP_EDENIED,
                       "nobody vouches for the certificate of %s; use the whole URL from the "
                       "server's admin.url or read.url, which ends in its #fingerprint",
                       where);
    }
    long cause = 0;
    curl_easy_getinfo(t->easy, CURLINFO_OS_ERRNO, &cause);
    if (result == CURLE_COULDNT_CONNECT && cause != 0) {
        return sp_fail(err, SP_EUNAVAILABLE, "no server answers at %s: %s", where,
                       strerror((int)cause));
    }
    bool is_garbled = result == CURLE_GOT_NOTHING || result == CURLE_UNSUPPORTED_PROTOCOL ||
                      result == CURLE_WEIRD_SERVER_REPLY || result == CURLE_RECV_ERROR;
    bool is_plain = strcmp(server->scheme, "http") == 0;
    return sp_fail(err, SP_EUNAVAILABLE, "no answer from %s: %s%s", where,
                   t->problem[0] != '\0' ? t->problem : curl_easy_strerror(result),
                   is_garbled && is_plain ? "; is that its HTTP port, and without TLS?" : "");
}

static int code_of_status(long status)
{
    switch (status) {
    case 400:
    case 413:
        return SP_EINPUT;
    case 401:
    case 403:
        return SP_EDENIED;
    case 404:
        return SP_ENOTFOUND;
    case 409:
        return SP_ECONFLICT;
    default:
        return status >= 502 && status <= 504 ? SP_EUNAVAILABLE : SP_ESYSTEM;
    }
}

static int explain_refusal(const transfer *t, long status, const char *where, sp_error *err)
{
    json_t *answer = json_loadb(sp_buffer_text(&t->body), t->body.size, 0, NULL);
    const char *message = sp_json_text_at(json_object_get(answer, "error"), "message");
    int code = code_of_status(status);
    if (*message == '\0') {
        sp_fail(err, code == SP_EUNAVAILABLE ? code : SP_ESYSTEM,
                "%s answered with HTTP status %ld, and not as a steerpool server does", where,
                status);
    } else if (status == 401) {
        sp_fail(err, code, "%s: %s (a token comes from the URL, --token-file or STEERPOOL_TOKEN)",
                where, message);
    } else if (code == SP_EUNAVAILABLE) {
        sp_fail(err, code, "the server at %s cannot work now: %s", where, message);
    } else {
        sp_fail(err, code, "%s", message);
    }
    json_decref(answer);
    return err->code;
}

static int call_one(sp_client *client, const sp_request *request, sp_buffer *answer, sp_error *err)
{
    transfer t = {.easy = sp_must(curl_easy_init()), .fingerprint = client->server.fingerprint};
    struct curl_slist *headers = make_headers(&client->server, request);
    curl_easy_setopt(t.easy, CURLOPT_HTTPHEADER, headers);
    prepare(&t, client, request);
    CURLcode result = perform(client->multi, t.easy, request);

    sp_address_text where = sp_address_format(&client->server.addresses[client->address]);
    long http_status = 0;
    curl_easy_getinfo(t.easy, CURLINFO_RESPONSE_CODE, &http_status);
    int status = 0;
    client->is_in_doubt = result != CURLE_OK && t.was_sent;
    if (result != CURLE_OK) {
        status = explain_silence(&t, result, &client->server, where.text, err);
    } else if (http_status >= 300) {
        status = explain_refusal(&t, http_status, where.text, err);
    } else {
        sp_buffer_add(answer, sp_buffer_text(&t.body), t.body.size);
    }
    curl_easy_cleanup(t.easy);
    curl_slist_free_all(headers);
    sp_buffer_free(&t.body);
    return status;
}

int sp_client_call(sp_client *client, const sp_request *request, sp_buffer *answer, sp_error *err)
{
    int status = call_one(client, request, answer, err);
    for (int tried = 1; tried < client->server.address_count && status == SP_EUNAVAILABLE &&
                        !(request->at_most_once && client->is_in_doubt);
         tried++) {
        client->address = (client->address + 1) % client->server.address_count;
        sp_error earlier = *err;
        if ((status = call_one(client, request, answer, err)) == SP_EUNAVAILABLE) {
            sp_fail(err, status, "%s; %s", earlier.message, err->message);
        }
    }
    return status;
}

bool sp_client_is_in_doubt(const sp_client *client)
{
    return client->is_in_doubt;
}

int sp_answer_parse(const sp_buffer *answer, json_t **object, sp_error *err)
{
    *object = json_loadb(sp_buffer_text(answer), answer->size, 0, NULL);
    if (!json_is_object(*object)) {
        json_decref(*object);
        *object = NULL;
        return sp_fail(err, SP_ESYSTEM, "the answer is not JSON; is that a steerpool server?");
    }
    return 0;
}
