/* terminal.c: finds out what a terminal can show. */
#include "cli/terminal.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value != NULL ? value : "";
}

static const char *locale_name(void)
{
    return *variable("LC_ALL") != '\0'     ? variable("LC_ALL")
           : *variable("LC_CTYPE") != '\0' ? variable("LC_CTYPE")
                                           : variable("LANG");
}

sp_terminal sp_terminal_of(int fd)
{
    struct winsize size = {0};
    ioctl(fd, TIOCGWINSZ, &size);
    bool can_redraw = isatty(fd) == 1 && strcmp(variable("TERM"), "dumb") != 0;
    return (sp_terminal){
        .can_redraw = can_redraw,
        .has_colour = can_redraw && *variable("NO_COLOR") == '\0',
        .has_unicode =
            strcasestr(locale_name(), "utf-8") != NULL || strcasestr(locale_name(), "utf8") != NULL,
        .columns = size.ws_col > 0 ? size.ws_col : 80,
        .rows = size.ws_row > 0 ? size.ws_row : 24,
    };
}
