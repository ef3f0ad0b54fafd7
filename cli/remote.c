/* remote.c: finds the server that a command is about. */
#include "cli/remote.h"

#include <stdlib.h>
#include <string.h>

#include "cli/interrupt.h"
#include "common/text.h"
#include "os/clock.h"
#include "os/environment.h"

#define STOP_S 10.0   /* For a server of ours to stop by itself. */
#define LEAVING_S 2.5 /* For another's to be gone, from when it no longer answers. */

enum {
    MAX_SERVERS_TRIED = 5,
    PAGE_SIZE = 1000
};

/* A bare host has steerpool's port; with a scheme it has that scheme's, as in any URL. */
static int parse_url(const char *url, sp_join *server, sp_error *err)
{
    url += strspn(url, " \t\r\n");
    int port = strstr(url, "https://") == url  ? 443
               : strstr(url, "http://") == url ? 80
                                               : SP_HTTP_PORT;
    const char *ending = strrchr(url, '.');
    if (ending != NULL && strcmp(ending, ".url") == 0) {
        return sp_fail(err, SP_EINPUT, "give what the file holds: STEERPOOL_URL=$(cat %s)", url);
    }
    if (sp_join_parse(url, port, server, err) < 0) {
        return err->code;
    }
    bool is_pinned = server->fingerprint[0] != '\0';
    if (strcmp(server->scheme, "steerpool") == 0) {
        return sp_fail(err, SP_EINPUT,
                       "this is the workers' join string; commands need the server's HTTP address, "
                       "which is in admin.url or read.url beside worker.join");
    }
    if (is_pinned && strcmp(server->scheme, "http") == 0) {
        return sp_fail(err, SP_EINPUT, "a #fingerprint needs https://");
    }
    if (server->scheme[0] == '\0') {
        sp_text_copy(server->scheme, sizeof server->scheme, is_pinned ? "https" : "http");
    }
    return 0;
}

static int find_token(const sp_options *options, sp_join *server, sp_error *err)
{
    const char *path = sp_option_text(options, "token-file");
    sp_buffer text = {0};
    int status = 0;
    if (path != NULL) {
        status = sp_secret_read(path, &text, err);
    } else if (server->token[0] == '\0' && sp_variable("STEERPOOL_TOKEN") != NULL) {
        sp_buffer_puts(&text, sp_variable("STEERPOOL_TOKEN"));
    }
    if (status == 0 && text.data != NULL && sp_token_parse(text.data, server->token, err) < 0) {
        status = sp_fail_at(err, "%s", path != NULL ? path : "STEERPOOL_TOKEN");
    }
    sp_buffer_free(&text);
    return status;
}

static int open_url(sp_remote *remote, const char *source, const char *url,
                    const sp_options *options, sp_error *err)
{
    sp_join server = {0};
    if (parse_url(url, &server, err) < 0) {
        return sp_fail_at(err, "%s", source);
    }
    if (find_token(options, &server, err) < 0) {
        return err->code;
    }
    remote->client = sp_client_open(&server);
    return 0;
}

static int open_folder(sp_remote *remote, sp_error *err)
{
    remote->is_local = true;
    if (sp_local_server_open(&remote->local, err) < 0) {
        return err->code;
    }
    sp_client_close(remote->client);
    remote->client = sp_client_open(&remote->local.contact.http);
    return 0;
}

int sp_remote_open(sp_remote *remote, const sp_options *options, sp_need need, sp_error *err)
{
    *remote = (sp_remote){.local.need = need};
    const char *url = sp_option_text(options, "url");
    const char *data = sp_option_text(options, "data");
    if (url != NULL && data != NULL) {
        return sp_fail(err, SP_EINPUT, "give --url or --data, not both");
    }
    if (url != NULL) {
        return open_url(remote, "--url", url, options, err);
    }
    if (data == NULL && sp_variable("STEERPOOL_URL") != NULL) {
        return open_url(remote, "STEERPOOL_URL", sp_variable("STEERPOOL_URL"), options, err);
    }
    int status = sp_data_folder_choose(data, &remote->local.folder, err);
    if (status == 0 && sp_data_folder_is_used(remote->local.folder.text)) {
        return open_folder(remote, err);
    }
    if (data == NULL) {
        return open_url(remote, "the default address", "127.0.0.1", options, err);
    }
    return status < 0 ? status
                      : sp_fail(err, SP_EINPUT,
                                "%s is no data folder yet; `steerpool train --data` and "
                                "`steerpool-server --data` make one",
                                data);
}

void sp_remote_close(sp_remote *remote)
{
    sp_client_close(remote->client);
    remote->client = NULL;
    sp_local_server_close(&remote->local, sp_clock_s() + STOP_S);
}

sp_path sp_remote_idle_folder(const sp_remote *remote)
{
    bool is_momentary = remote->local.need == SP_NEED_MOMENT && remote->local.child.pid != 0;
    return is_momentary ? remote->local.folder : (sp_path){""};
}

static bool is_leaving(sp_local_server *server)
{
    sp_error ignored;
    double deadline_s = sp_clock_s() + LEAVING_S;
    while (sp_local_server_is_up(server)) {
        if (sp_clock_s() > deadline_s || sp_nap(0.02, &ignored) < 0) {
            return false;
        }
    }
    return true;
}

int sp_remote_call(sp_remote *remote, const sp_request *request, sp_buffer *answer, sp_error *err)
{
    for (int tried = 1;; tried++) {
        int status = sp_client_call(remote->client, request, answer, err);
        if (status == SP_ENOTFOUND && request->job != NULL) {
            return sp_fail(err, status, "%s%s%s; `steerpool status` lists the jobs", err->message,
                           remote->is_local ? " in " : "",
                           remote->is_local ? remote->local.folder.text : "");
        }
        if (status == 0 || (request->at_most_once && sp_client_is_in_doubt(remote->client))) {
            return status == 0 ? 0
                               : sp_fail(err, status, "%s; it may have been done all the same",
                                         err->message);
        }
        if (status != SP_EUNAVAILABLE || !remote->is_local || tried == MAX_SERVERS_TRIED ||
            !is_leaving(&remote->local)) {
            return status;
        }
        if (open_folder(remote, err) < 0) {
            return err->code;
        }
    }
}

int sp_remote_call_json(sp_remote *remote, const sp_request *request, json_t **answer,
                        sp_error *err)
{
    sp_buffer text = {0};
    *answer = NULL;
    int status = sp_remote_call(remote, request, &text, err);
    if (status == 0) {
        status = sp_answer_parse(&text, answer, err);
    }
    sp_buffer_free(&text);
    return status;
}

static int get_page(sp_remote *remote, const char *route, size_t offset, json_t **page,
                    sp_error *err)
{
    sp_buffer paged = {0};
    sp_buffer_printf(&paged, "%s%coffset=%zu&limit=%d", route, strchr(route, '?') ? '&' : '?',
                     offset, PAGE_SIZE);
    int status =
        sp_remote_call_json(remote, &(sp_request){.method = "GET", .route = paged.data}, page, err);
    sp_buffer_free(&paged);
    return status;
}

int sp_remote_list(sp_remote *remote, const char *route, const char *key, json_t **answer,
                   sp_error *err)
{
    int status = get_page(remote, route, 0, answer, err);
    json_t *items = json_object_get(*answer, key);
    for (size_t added = json_array_size(items); status == 0 && added == PAGE_SIZE;) {
        json_t *page;
        status = get_page(remote, route, json_array_size(items), &page, err);
        added = json_array_size(json_object_get(page, key));
        json_array_extend(items, json_object_get(page, key));
        json_decref(page);
    }
    json_object_del(*answer, "offset");
    json_object_del(*answer, "limit");
    if (status < 0) {
        json_decref(*answer);
        *answer = NULL;
    }
    return status;
}
