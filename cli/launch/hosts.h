/* hosts.h: a list of machines to reach by ssh, each written [USER@]HOST[:PORT] with ranges. */
#pragma once
#include "common/join.h"
#include "common/json.h"

enum {
    SP_MAX_HOSTS = 10000
};

typedef struct sp_host {
    char label[200]; /* [USER@]HOST[:PORT]. It is fit for a file's name. */
    char user[65];   /* Empty, as the port is 0, where ssh's own settings decide. */
    sp_address address;
    /* Borrowed, and NULL where the default holds. */
    const char *ssh_config;
    const char *remote_dir;
    const char *recorded_dir; /* Where its worker was put, if it is on record. */
} sp_host;

/* A zeroed list is empty. It holds no host twice. */
typedef struct sp_hosts {
    sp_host *items;
    size_t count;
    json_t *kept; /* Owned: the labels, each with what its host borrows. */
} sp_hosts;

/* Adds every host of a pattern such as lab[01-40,45]. */
int sp_hosts_add(sp_hosts *hosts, const char *pattern, sp_error *err);

/* Adds those of a file: a pattern a line, with # for comments. */
int sp_hosts_load(sp_hosts *hosts, const char *path, sp_error *err);

void sp_hosts_free(sp_hosts *hosts);

/* The label without its user. */
const char *sp_host_name(const sp_host *host);
