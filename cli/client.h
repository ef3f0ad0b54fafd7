/* client.h: requests to a server's HTTP interface. */
#pragma once
#include "common/join.h"
#include "common/json.h"

typedef struct sp_client sp_client;

/* Everything is borrowed. The path is /api/v1/jobs/JOB and then the route, or the route alone. */
typedef struct sp_request {
    const char *method;
    const char *job; /* Or NULL. */
    const char *route;
    const sp_buffer *body;   /* Or NULL. */
    const char *media_type;  /* Of the body; NULL for JSON. */
    double timeout_s;        /* 0 for the usual. */
    bool outlasts_interrupt; /* It is part of the tidying up after Ctrl-C. */
    bool at_most_once;       /* Repeating it would not be harmless. */
} sp_request;

/* With several addresses, each request goes to the first that is not away or standing by. */
sp_client *sp_client_open(const sp_join *server);
void sp_client_close(sp_client *client); /* Takes NULL too. */

/* Appends the body of a success to *answer. Any other answer becomes the error that it holds;
 * SP_EUNAVAILABLE stands for no answer, and for a server that cannot work now. */
int sp_client_call(sp_client *client, const sp_request *request, sp_buffer *answer, sp_error *err);

/* True if the last request failed in such a way that the server may have carried it out. */
bool sp_client_is_in_doubt(const sp_client *client);

/* Parses an answer that must be a JSON object. */
int sp_answer_parse(const sp_buffer *answer, json_t **object, sp_error *err);

/* Appends the URL of a request to the first address, without token or fingerprint. */
void sp_request_url(const sp_join *server, const sp_request *request, sp_buffer *url);

/* Appends text as one segment of a path, or as a value in a query. */
void sp_url_escape(sp_buffer *url, const char *text);
