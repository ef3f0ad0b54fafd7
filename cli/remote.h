/* remote.h: the server that a command line points at, by --url, by --data or by default. */
#pragma once
#include "cli/client.h"
#include "cli/local_server.h"
#include "os/options.h"

/* For a command's table of options. */
/* clang-format off */
#define SP_OPTIONS_REMOTE                                                                          \
    {"url", "URL", "the server's HTTP address; or set STEERPOOL_URL"},                             \
    {"token-file", "FILE", "holds the token, if the URL does not; or set STEERPOOL_TOKEN"},        \
    {"data", "DIR", "a data folder; a server is started for the moment if none runs there"}
/* clang-format on */

typedef struct sp_remote {
    sp_client *client;
    bool is_local; /* It was found through a data folder. */
    sp_local_server local;
} sp_remote;

/* Call sp_remote_close afterwards, also on failure, and before writing output: a server that was
 * started for the moment keeps other commands waiting, and a reader may be slow. */
int sp_remote_open(sp_remote *remote, const sp_options *options, sp_need need, sp_error *err);
void sp_remote_close(sp_remote *remote);

/* The data folder, if its server is there only for this command, so that nothing is being trained
 * in it. Otherwise empty. */
sp_path sp_remote_idle_folder(const sp_remote *remote);

/* As sp_client_call, but it carries on with a folder's next server if the last has just gone. */
int sp_remote_call(sp_remote *remote, const sp_request *request, sp_buffer *answer, sp_error *err);
int sp_remote_call_json(sp_remote *remote, const sp_request *request, json_t **answer,
                        sp_error *err);

/* Gets a paged list whole: the first page's object, with the items of all under `key`. */
int sp_remote_list(sp_remote *remote, const char *route, const char *key, json_t **answer,
                   sp_error *err);
