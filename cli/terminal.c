/* terminal.c: finds out what a terminal can show. */
#include "cli/terminal.h"
#include "common/memory.h"
#include "os/environment.h"

#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static bool speaks_utf8(void)
{
    static const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < SP_COUNT(variables); i++) {
        const char *locale = sp_variable(variables[i]);
        if (locale != NULL) {
            return strcasestr(locale, "utf-8") != NULL || strcasestr(locale, "utf8") != NULL;
        }
    }
    return false;
}

sp_terminal sp_terminal_of(int fd)
{
    struct winsize size = {0};
    ioctl(fd, TIOCGWINSZ, &size);
    const char *kind = sp_variable("TERM");
    bool can_redraw = isatty(fd) == 1 && (kind == NULL || strcmp(kind, "dumb") != 0);
    return (sp_terminal){
        .can_redraw = can_redraw,
        .has_colour = can_redraw && sp_variable("NO_COLOR") == NULL,
        .has_unicode = speaks_utf8(),
        .columns = size.ws_col > 0 ? size.ws_col : 80,
        .rows = size.ws_row > 0 ? size.ws_row : 24,
    };
}
