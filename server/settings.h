/* settings.h: the command line of `steerpool-server`. */
#pragma once
#include <limits.h>

#include "common/join.h"
#include "os/log.h"

/* Strings are borrowed from argv or the environment, and NULL when not given. */
typedef struct sp_server_settings {
    const char *data;
    const char *database;
    sp_address listen;
    sp_address http;
    sp_address advertise;      /* Its host is empty, and its port 0, when not given. */
    char ready_file[PATH_MAX]; /* Empty for none. */
    char secrets[PATH_MAX];
    const char *certificate;
    const char *key;
    bool secure;
    bool no_tls;
    bool hide_join;
    double lease_s;
    sp_log log;
} sp_server_settings;

/* Returns 1 when it has answered --help or --version. */
int sp_server_settings_read(sp_server_settings *settings, int argc, char **argv, sp_error *err);
