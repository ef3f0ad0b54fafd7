/* data_folder.c: finds a data folder, and reads what its server has left there. */
#include "cli/data_folder.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/json.h"
#include "common/text.h"
#include "os/file.h"

enum {
    MAX_FOLDER_BYTES = PATH_MAX - 128 /* Leaves room for the names of its files. */
};

int sp_data_folder_choose(const char *given, sp_path *folder, sp_error *err)
{
    if (given == NULL) {
        return sp_user_folder("XDG_DATA_HOME", ".local/share", folder)
                   ? 0
                   : sp_fail(err, SP_EINPUT, "this user has no home folder; give --data DIR");
    }
    size_t length = strlen(given);
    if (length == 0 || length > MAX_FOLDER_BYTES) {
        return sp_fail(err, SP_EINPUT, "--data must be a path of 1 to %d bytes", MAX_FOLDER_BYTES);
    }
    while (length > 1 && given[length - 1] == '/') {
        length--;
    }
    snprintf(folder->text, sizeof folder->text, "%.*s", (int)length, given);
    return 0;
}

int sp_data_folder_make(const char *folder, sp_error *err)
{
    if (sp_folder_make(folder, 0700, err) < 0) {
        return sp_fail(err, SP_EINPUT, "the data folder: %s", err->message);
    }
    int mark = open(sp_path_in(folder, SP_TURN_LOCK).text, SP_OPEN_LOCK, 0600);
    if (mark < 0) {
        return sp_fail(err, SP_EINPUT, "cannot use \"%s\" as the data folder: %s", folder,
                       strerror(errno));
    }
    close(mark);
    return 0;
}

bool sp_data_folder_is_used(const char *folder)
{
    return access(sp_path_in(folder, SP_TURN_LOCK).text, F_OK) == 0 ||
           access(sp_path_in(folder, SP_SERVER_LOCK).text, F_OK) == 0 ||
           access(sp_path_in(folder, "postgres/cluster").text, F_OK) == 0;
}

/* The join string says whether the workers' port takes TLS, but names it as others see it. */
static int read_secrets(sp_contact *contact, sp_error *err)
{
    sp_path token_path = sp_path_in(contact->secrets.text, "admin.token");
    sp_path join_path = sp_path_in(contact->secrets.text, "worker.join");
    sp_buffer token = {0};
    sp_buffer join = {0};
    sp_address from_here = contact->workers.addresses[0];
    int status = 0;
    if (sp_secret_read(token_path.text, &token, err) < 0 ||
        sp_secret_read(join_path.text, &join, err) < 0) {
        status = err->code;
    } else if (sp_token_parse(token.data, contact->http.token, err) < 0) {
        status = sp_fail_at(err, "%s", token_path.text);
    } else if (sp_join_parse(join.data, SP_WORKER_PORT, &contact->workers, err) < 0) {
        status = sp_fail_at(err, "%s", join_path.text);
    }
    contact->workers.addresses[0] = from_here;
    contact->workers.address_count = 1;
    sp_buffer_free(&token);
    sp_buffer_free(&join);
    return status;
}

static int read_contact(const json_t *ready, sp_contact *contact, sp_error *err)
{
    if (sp_join_parse(sp_json_text_at(ready, "http"), SP_HTTP_PORT, &contact->http, err) < 0 ||
        sp_join_parse(sp_json_text_at(ready, "listen"), SP_WORKER_PORT, &contact->workers, err) <
            0) {
        return err->code;
    }
    if (strcmp(contact->http.scheme, "https") == 0) {
        sp_text_copy(contact->http.fingerprint, sizeof contact->http.fingerprint,
                     sp_json_text_at(ready, "fingerprint"));
    }
    snprintf(contact->secrets.text, sizeof contact->secrets.text, "%s",
             sp_json_text_at(ready, "secrets"));
    return contact->secrets.text[0] != '\0' ? read_secrets(contact, err) : 0;
}

int sp_contact_read(const char *ready_file, pid_t pid, sp_contact *contact, sp_error *err)
{
    json_t *ready = json_load_file(ready_file, 0, NULL);
    int status;
    if (ready == NULL || sp_json_whole_at(ready, "pid") != pid) {
        status = sp_fail(err, SP_ENOTFOUND, "process %d has not written %s", pid, ready_file);
    } else {
        *contact = (sp_contact){.pid = pid};
        status = read_contact(ready, contact, err);
    }
    json_decref(ready);
    return status;
}
