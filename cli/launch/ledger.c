/* ledger.c: keeps the record of launched workers. */
#include "cli/launch/ledger.h"

#include <dirent.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "os/file.h"

#define RECORD "host"

int sp_ledger_find(const char *key, sp_ledger *ledger, sp_error *err)
{
    sp_path state;
    if (!sp_user_folder("XDG_STATE_HOME", ".local/state", &state)) {
        return sp_fail(err, SP_EINPUT, "this user has no home folder; set XDG_STATE_HOME");
    }
    ledger->folder = sp_path_in(sp_path_in(state.text, "launch").text, key);
    return 0;
}

int sp_ledger_make(const sp_ledger *ledger, sp_error *err)
{
    return sp_folder_make(ledger->folder.text, 0700, err);
}

sp_path sp_ledger_file(const sp_ledger *ledger, const sp_host *host, const char *kind)
{
    char name[NAME_MAX + 1];
    snprintf(name, sizeof name, "%s.%s", host->label, kind);
    return sp_path_in(ledger->folder.text, name);
}

bool sp_ledger_has(const sp_ledger *ledger, const sp_host *host)
{
    return access(sp_ledger_file(ledger, host, RECORD).text, F_OK) == 0;
}

int sp_ledger_record(const sp_ledger *ledger, const sp_host *host, sp_error *err)
{
    char config[PATH_MAX];
    bool has_config = host->ssh_config != NULL && realpath(host->ssh_config, config) != NULL;
    json_t *record =
        sp_json_pack("{s:o,s:o}", "ssh_config", sp_json_text(has_config ? config : NULL),
                     "remote_dir", sp_json_text(host->remote_dir));
    sp_buffer text = {0};
    sp_json_write(&text, record);
    int status =
        sp_file_replace(sp_ledger_file(ledger, host, RECORD).text, text.data, text.size, 0600, err);
    sp_buffer_free(&text);
    json_decref(record);
    return status;
}

void sp_ledger_forget(const sp_ledger *ledger, const sp_host *host)
{
    unlink(sp_ledger_file(ledger, host, RECORD).text);
}

static int is_record(const struct dirent *entry)
{
    const char *dot = strrchr(entry->d_name, '.');
    return dot != NULL && strcmp(dot + 1, RECORD) == 0;
}

int sp_ledger_list(const sp_ledger *ledger, sp_hosts *hosts, sp_error *err)
{
    struct dirent **entries = NULL;
    int count = scandir(ledger->folder.text, &entries, is_record, versionsort);
    int status = 0;
    for (int i = 0; i < count; i++) {
        *strrchr(entries[i]->d_name, '.') = '\0';
        if (status == 0 && sp_hosts_add(hosts, entries[i]->d_name, err) < 0) {
            status = sp_fail_at(err, "%s", ledger->folder.text);
        }
        free(entries[i]);
    }
    free((void *)entries);
    return status;
}

void sp_ledger_recall(const sp_ledger *ledger, sp_hosts *hosts)
{
    for (sp_host *host = hosts->items; host < hosts->items + hosts->count; host++) {
        json_t *record = json_load_file(sp_ledger_file(ledger, host, RECORD).text, 0, NULL);
        if (record == NULL) {
            continue;
        }
        sp_json_set(hosts->kept, host->label, record);
        if (host->ssh_config == NULL) {
            host->ssh_config = json_string_value(json_object_get(record, "ssh_config"));
        }
        host->recorded_dir = json_string_value(json_object_get(record, "remote_dir"));
        if (host->remote_dir == NULL) {
            host->remote_dir = host->recorded_dir;
        }
    }
}

void sp_ledger_close_if_empty(const sp_ledger *ledger)
{
    sp_hosts left = {0};
    sp_error ignored;
    if (sp_ledger_list(ledger, &left, &ignored) == 0 && left.count == 0) {
        sp_tree_remove(ledger->folder.text);
    }
    sp_hosts_free(&left);
}

static int remove_entry(const char *path, const struct stat *entry, int kind, struct FTW *place)
{
    (void)entry, (void)kind, (void)place;
    remove(path);
    return 0;
}

void sp_tree_remove(const char *folder)
{
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}
