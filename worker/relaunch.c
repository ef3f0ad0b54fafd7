/* relaunch.c: finds the words of our command line that a loader has taken for itself. */
#include "worker/relaunch.h"

#include <string.h>
#include <sys/auxv.h>

#include "common/memory.h"
#include "os/file.h"

enum {
    MAX_COMMAND_BYTES = 1 << 22
};

char **sp_relaunch_argv(int argc, const char *const *argv)
{
    sp_buffer whole = {0};
    sp_error ignored;
    if (getauxval(AT_BASE) == 0) { /* The kernel started no loader for us, so we may be one. */
        sp_file_read("/proc/self/cmdline", MAX_COMMAND_BYTES, &whole, &ignored);
    }
    size_t words = 0;
    for (size_t at = 0; at < whole.size; at++) {
        words += whole.data[at] == '\0';
    }
    size_t taken = words > (size_t)argc ? words - (size_t)argc : 0;
    size_t given = 0;
    while (argv[given] != NULL) {
        given++;
    }

    size_t table_size = (taken + given + 1) * sizeof(char *);
    char **table = sp_alloc(1, table_size + whole.size + 1);
    char *word = memcpy((char *)table + table_size, sp_buffer_text(&whole), whole.size);
    for (size_t i = 0; i < taken; i++, word += strlen(word) + 1) {
        table[i] = word;
    }
    memcpy(table + taken, argv, given * sizeof *argv);
    sp_buffer_free(&whole);
    return table;
}
