/* environment.c: reads variables, and finds the user's folders. */
#include "os/environment.h"

#include <pwd.h>
#include <stdlib.h>
#include <unistd.h>

const char *sp_variable(const char *name)
{
    const char *value = getenv(name);
    return value != NULL && *value != '\0' ? value : NULL;
}

static const char *home_folder(void)
{
    const char *home = sp_variable("HOME");
    const struct passwd *account = home == NULL ? getpwuid(geteuid()) : NULL;
    return account != NULL ? account->pw_dir : home;
}

bool sp_user_folder(const char *variable, const char *usual, sp_path *folder)
{
    const char *chosen = sp_variable(variable);
    if (chosen != NULL && chosen[0] == '/') {
        *folder = sp_path_in(chosen, "steerpool");
        return true;
    }
    const char *home = home_folder();
    if (home != NULL) {
        *folder = sp_path_in(sp_path_in(home, usual).text, "steerpool");
    }
    return home != NULL;
}
