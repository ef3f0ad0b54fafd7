/* destination.c: writes beside the file, and then renames. */
#include "cli/replay/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"

/* A file with no name leaves nothing behind, however the command is ended. NULL where the file
 * system has none such, as on NFS. */
static FILE *open_nameless(const char *beside)
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", beside);
    int fd = access("/proc/self/fd", X_OK) == 0
                 ? open(dirname(copy), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666)
                 : -1;
    return fd >= 0 ? sp_must(fdopen(fd, "w")) : NULL;
}

static bool give_name(FILE *file, const char *name)
{
    char handle[32];
    snprintf(handle, sizeof handle, "/proc/self/fd/%d", fileno(file));
    return linkat(AT_FDCWD, handle, AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
}

int sp_destination_open(sp_destination *self, const char *path, sp_error *err)
{
    *self = (sp_destination){.file = stdout, .path = path};
    struct stat old;
    if (strcmp(path, "-") == 0) {
        return 0;
    }
    if (lstat(path, &old) == 0 && !S_ISREG(old.st_mode)) {
        self->file = fopen(path, "we");
    } else {
        snprintf(self->draft, sizeof self->draft, "%s.%d.part", path, (int)getpid());
        self->file = open_nameless(path);
        self->is_nameless = self->file != NULL;
        self->file = self->is_nameless ? self->file : fopen(self->draft, "wxe");
    }
    return self->file != NULL
               ? 0
               : sp_fail(err, SP_EINPUT, "cannot write %s: %s", path, strerror(errno));
}

void sp_destination_put(sp_destination *self, sp_buffer *text)
{
    fwrite(sp_buffer_text(text), 1, text->size, self->file);
    sp_buffer_free(text);
}

int sp_destination_close(sp_destination *self, int status, sp_error *err)
{
    bool has_draft = self->draft[0] != '\0';
    bool is_whole = fflush(self->file) == 0 && ferror(self->file) == 0;
    is_whole = is_whole && (!self->is_nameless || give_name(self->file, self->draft));
    is_whole = (self->file == stdout || fclose(self->file) == 0) && is_whole;
    if (status == 0 && (!is_whole || (has_draft && rename(self->draft, self->path) != 0))) {
        status = sp_fail(err, SP_ESYSTEM, "cannot write %s: %s", self->path, strerror(errno));
    }
    if (status != 0 && has_draft) {
        unlink(self->draft);
    }
    return status;
}
