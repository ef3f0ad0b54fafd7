/* settings.c: reads and checks the server's command line. */
#include "server/settings.h"

#include <stdlib.h>

#include "os/environment.h"
#include "os/options.h"
#include "server/store/db.h"

static const sp_usage usage = {
    .command = "steerpool-server",
    .arguments = "(--data DIR | --database URL)",
    .about = "Keeps the gene pools of jobs in PostgreSQL, breeds them, and shares their runs out\n"
             "among workers. A listener off loopback turns on tokens and TLS.",
    .options =
        (const sp_option[]){
            {"data", "DIR", "run a private PostgreSQL in this folder"},
            {"database", "URL", "use this PostgreSQL; or set STEERPOOL_DATABASE"},
            {"listen", "HOST:PORT", "for workers (default 127.0.0.1:7460; port 0 picks one)"},
            {"http", "HOST:PORT", "for HTTP (default 127.0.0.1:7461; port 0 picks one)"},
            {"advertise", "HOST[:PORT]", "what the join string names (default: this host's name)"},
            {"secrets", "DIR", "tokens and certificate (default: secrets/ in --data)"},
            {"certificate", "FILE", "your own certificate, in PEM form"},
            {"key", "FILE", "its key"},
            {"secure", NULL, "ask for tokens and TLS on loopback too"},
            {"no-tls", NULL, "allow plain TCP off loopback; tokens are still asked for"},
            {"hide-join", NULL, "never print the join string, as where output is logged"},
            {"lease-s", "S", "how long a worker may make no progress (default 30)"},
            {"ready-file", "FILE", "write the addresses here (default: server.json in --data)"},
            {"log-format", "FORMAT", "text (the default) or json"},
            {0},
        },
};

static int read_address(const sp_options *options, const char *name, sp_address *address,
                        sp_error *err)
{
    const char *text = sp_option_text(options, name);
    if (text != NULL && sp_address_parse(text, address->port, address, err) < 0) {
        return sp_fail_at(err, "--%s", name);
    }
    return 0;
}

static int read_database(sp_server_settings *settings, const sp_options *options, sp_error *err)
{
    settings->data = sp_option_text(options, "data");
    settings->database = sp_option_text(options, "database");
    if (settings->data == NULL && settings->database == NULL) {
        settings->database = sp_variable("STEERPOOL_DATABASE");
    }
    if ((settings->data == NULL) == (settings->database == NULL)) {
        return sp_fail(err, SP_EINPUT,
                       "give either --data DIR, for a private PostgreSQL, or --database URL");
    }
    return settings->database != NULL ? sp_db_check_conninfo(settings->database, err) : 0;
}

static void read_paths(sp_server_settings *settings, const sp_options *options)
{
    const char *ready_file = sp_option_text(options, "ready-file");
    if (ready_file != NULL) {
        snprintf(settings->ready_file, PATH_MAX, "%s", ready_file);
    } else if (settings->data != NULL) {
        snprintf(settings->ready_file, PATH_MAX, "%s/server.json", settings->data);
    }

    const char *secrets = sp_option_text(options, "secrets");
    const char *state = sp_variable("XDG_STATE_HOME");
    const char *home = sp_variable("HOME");
    if (secrets != NULL) {
        snprintf(settings->secrets, PATH_MAX, "%s", secrets);
    } else if (settings->data != NULL) {
        snprintf(settings->secrets, PATH_MAX, "%s/secrets", settings->data);
    } else if (state != NULL) {
        snprintf(settings->secrets, PATH_MAX, "%s/steerpool/secrets", state);
    } else {
        snprintf(settings->secrets, PATH_MAX, "%s/.local/state/steerpool/secrets",
                 home != NULL ? home : ".");
    }
}

int sp_server_settings_read(sp_server_settings *settings, int argc, char **argv, sp_error *err)
{
    sp_options options;
    int parsed = sp_options_parse(&options, &usage, argc, argv, err);
    if (parsed != 0) {
        return parsed;
    }
    *settings = (sp_server_settings){
        .listen = {"127.0.0.1", SP_WORKER_PORT},
        .http = {"127.0.0.1", SP_HTTP_PORT},
        .certificate = sp_option_text(&options, "certificate"),
        .key = sp_option_text(&options, "key"),
        .secure = sp_option_text(&options, "secure") != NULL,
        .no_tls = sp_option_text(&options, "no-tls") != NULL,
        .hide_join = sp_option_text(&options, "hide-join") != NULL,
        .lease_s = 30,
        .log.program = usage.command,
    };
    if (read_database(settings, &options, err) ||
        read_address(&options, "listen", &settings->listen, err) ||
        read_address(&options, "http", &settings->http, err) ||
        read_address(&options, "advertise", &settings->advertise, err) ||
        sp_option_number(&options, "lease-s", 0.2, 86400, &settings->lease_s, err) ||
        sp_log_set_format(&settings->log, sp_option_text(&options, "log-format"), err)) {
        return err->code;
    }
    if ((settings->certificate == NULL) != (settings->key == NULL)) {
        return sp_fail(err, SP_EINPUT, "--certificate and --key go together");
    }
    if (settings->certificate != NULL && settings->no_tls) {
        return sp_fail(err, SP_EINPUT, "--certificate is of no use with --no-tls");
    }
    settings->secure |= settings->certificate != NULL;
    read_paths(settings, &options);
    return 0;
}
