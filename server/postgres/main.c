/* main.c: `steerpool-database`: backs up and restores the database of a server. */
#include <stdlib.h>
#include <string.h>

#include "os/environment.h"
#include "os/options.h"
#include "server/postgres/backup.h"
#include "server/postgres/cluster.h"
#include "server/postgres/postgres.h"

static const sp_usage usage = {
    .command = "steerpool-database",
    .arguments = "(backup | restore) FILE",
    .about = "Backs up every job and gene pool into FILE, or restores them from it.\n"
             "A backup may be taken while a server is training. A restore needs a new data folder\n"
             "or an empty database.",
    .min_arguments = 2,
    .max_arguments = 2,
    .options =
        (const sp_option[]){
            {"data", "DIR", "the folder of a private PostgreSQL"},
            {"database", "URL", "a PostgreSQL of your own (or set STEERPOOL_DATABASE)"},
            {0},
        },
};

typedef int action(const char *conninfo, const char *file, sp_error *err);

/* Runs the folder's PostgreSQL for the while, unless a server is doing so. */
static int act_on_folder(action *act, const char *folder, const char *file, sp_error *err)
{
    bool is_backup = act == sp_backup_write;
    if (is_backup && !sp_cluster_exists(folder)) {
        return sp_fail(err, SP_EINPUT, "%s holds no steerpool database", folder);
    }
    sp_postgres *postgres = NULL;
    int status = sp_postgres_start(folder, NULL, &postgres, err);
    if (status != 0 && !(is_backup && status == SP_ECONFLICT)) {
        return status;
    }
    sp_buffer url = {0};
    if (sp_cluster_read_url(folder, &url, err) == 0) {
        unsetenv("PGHOSTADDR"); /* It would outrank the socket. */
        status = act(sp_buffer_text(&url), file, err);
    } else {
        status = sp_fail(err, SP_EUNAVAILABLE, "the server in %s is still starting", folder);
    }
    sp_buffer_free(&url);
    sp_postgres_stop(postgres);
    return status;
}

static int run(const sp_options *options, sp_error *err)
{
    const char *verb = options->arguments[0];
    const char *file = options->arguments[1];
    bool is_backup = strcmp(verb, "backup") == 0;
    if (!is_backup && strcmp(verb, "restore") != 0) {
        return sp_fail(err, SP_EINPUT, "the first argument must be backup or restore");
    }
    const char *folder = sp_option_text(options, "data");
    const char *url = sp_option_text(options, "database");
    if (folder == NULL && url == NULL) {
        url = sp_variable("STEERPOOL_DATABASE");
    }
    if ((folder == NULL) == (url == NULL)) {
        return sp_fail(err, SP_EINPUT, "give either --data DIR or --database URL");
    }
    if (!is_backup && sp_backup_check(file, err) != 0) {
        return err->code;
    }
    action *act = is_backup ? sp_backup_write : sp_backup_restore;
    return folder != NULL ? act_on_folder(act, folder, file, err) : act(url, file, err);
}

int main(int argc, char **argv)
{
    sp_error err = {0};
    sp_options options;
    int status = sp_options_parse(&options, &usage, argc, argv, &err);
    if (status == 0) {
        status = run(&options, &err);
    }
    return status < 0 ? sp_exit_with(usage.command, &err) : SP_EXIT_DONE;
}
