/* bundle.c: gathers the worker with its libraries. */
#include "cli/launch/bundle.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/daemon.h"
#include "cli/process.h"
#include "common/random.h"
#include "os/file.h"

enum {
    MAX_FILE_BYTES = 256 << 20,
    MAX_FILES = 128
};

typedef struct contents {
    struct {
        const char *name; /* In the bundle. */
        const char *path; /* On this machine. */
    } files[MAX_FILES];
    size_t count;
} contents;

/* Takes "NAME => PATH (ADDRESS)" for a library, and "PATH (ADDRESS)" for the loader. */
static int add_listed(char *line, contents *list, sp_error *err)
{
    line += strspn(line, " \t");
    char *address = strstr(line, " (0x");
    char *arrow = strstr(line, " => ");
    if (arrow != NULL && address == NULL) {
        return sp_fail(err, SP_ESYSTEM, "the worker lacks a library: %s", line);
    }
    if (address == NULL || (arrow == NULL && line[0] != '/')) {
        return 0; /* The kernel's own. */
    }
    if (list->count == MAX_FILES) {
        return sp_fail(err, SP_ESYSTEM, "the worker loads more than %d libraries", MAX_FILES);
    }
    *address = '\0';
    if (arrow != NULL) {
        *arrow = '\0';
    }
    bool is_loader = strncmp(basename(line), "ld-", strlen("ld-")) == 0;
    list->files[list->count].name = is_loader ? SP_BUNDLE_LOADER : basename(line);
    list->files[list->count++].path = arrow != NULL ? arrow + strlen(" => ") : line;
    return 0;
}

/* The list points into *listing. */
static int list_contents(const char *worker, sp_buffer *listing, contents *list, sp_error *err)
{
    *list = (contents){.files = {{SP_BUNDLE_WORKER, worker}}, .count = 1};
    int status = sp_process_run((const char *const[]){"ldd", worker, NULL}, NULL, listing, err);
    for (char *rest = listing->data; status == 0 && rest != NULL;) {
        status = add_listed(strsep(&rest, "\n"), list, err);
    }
    return status;
}

static void name_bundle(const contents *list, sp_bundle *bundle)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < list->count; i++) {
        struct stat file = {0};
        stat(list->files[i].path, &file);
        hash = sp_mix(sp_mix(hash + (uint64_t)file.st_size) + (uint64_t)file.st_mtime);
    }
    snprintf(bundle->name, sizeof bundle->name, "bundle-%016" PRIx64, hash);
}

static int copy_files(const contents *list, const char *folder, sp_error *err)
{
    sp_buffer bytes = {0};
    int status = 0;
    for (size_t i = 0; i < list->count && status == 0; i++) {
        sp_buffer_truncate(&bytes, 0);
        if ((status = sp_file_read(list->files[i].path, MAX_FILE_BYTES, &bytes, err)) == 0) {
            status = sp_file_replace(sp_path_in(folder, list->files[i].name).text, bytes.data,
                                     bytes.size, 0700, err);
        }
    }
    sp_buffer_free(&bytes);
    return status;
}

/* It gets its name only once it is whole. If another command was quicker, that one's will do. */
static int assemble(const contents *list, const sp_ledger *ledger, const sp_bundle *bundle,
                    sp_error *err)
{
    sp_path draft = sp_path_in(ledger->folder.text, "draft-XXXXXX");
    if (mkdtemp(draft.text) == NULL) {
        return sp_fail(err, SP_ESYSTEM, "cannot write in %s: %s", ledger->folder.text,
                       strerror(errno));
    }
    int status = copy_files(list, draft.text, err);
    if (status == 0 && rename(draft.text, bundle->folder.text) != 0 && errno != ENOTEMPTY &&
        errno != EEXIST) {
        status =
            sp_fail(err, SP_ESYSTEM, "cannot make %s: %s", bundle->folder.text, strerror(errno));
    }
    sp_tree_remove(draft.text);
    return status;
}

int sp_bundle_make(const sp_ledger *ledger, sp_bundle *bundle, sp_error *err)
{
    char worker[PATH_MAX];
    sp_buffer listing = {0};
    contents list;
    int status = sp_program_find("steerpool-worker", worker, err);
    if (status == 0 && (status = list_contents(worker, &listing, &list, err)) == 0) {
        name_bundle(&list, bundle);
        bundle->folder = sp_path_in(ledger->folder.text, bundle->name);
        if (access(bundle->folder.text, F_OK) != 0) {
            status = assemble(&list, ledger, bundle, err);
        }
    }
    sp_buffer_free(&listing);
    return status;
}

int sp_bundle_pack(const sp_bundle *bundle, sp_buffer *archive, sp_error *err)
{
    const char *const argv[] = {"tar", "-c", "-f", "-", "-I", "gzip -1", "-C", bundle->folder.text,
                                ".",   NULL};
    return sp_process_run(argv, NULL, archive, err);
}
