/* relaunch.h: the command line that starts this program again through /proc/self/exe.
 *
 * A worker that was shipped with its libraries is run as `LOADER OPTION... PROGRAM`. Then
 * /proc/self/exe is the loader, which needs those first words again. */
#pragma once

/* `argc` is main's; `argv` starts with the program and is closed by NULL. The result borrows its
 * strings, and the caller frees it with free(). */
char **sp_relaunch_argv(int argc, const char *const *argv);
