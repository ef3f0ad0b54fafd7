/* programs.h: finds PostgreSQL's programs, which distributions keep off the PATH. */
#pragma once
#include <limits.h>

#include "common/error.h"

typedef struct sp_installation {
    char folder[PATH_MAX];
    int major;
} sp_installation;

/* Finds the folder that holds `program` in the wanted major version, or else in the newest.
 * If STEERPOOL_POSTGRES_BIN is set, it looks only there. */
int sp_installation_find(const char *program, int wanted_major, sp_installation *found,
                         sp_error *err);
