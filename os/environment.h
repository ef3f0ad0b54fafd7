/* environment.h: what the environment says: its variables, and the user's own folders. */
#pragma once
#include <stdbool.h>

#include "os/file.h"

/* NULL if the variable is unset or empty. */
const char *sp_variable(const char *name);

/* The folder "steerpool" in that of an XDG variable, or else in `usual` below the home folder.
 * False for a user who has neither. */
bool sp_user_folder(const char *variable, const char *usual, sp_path *folder);
