/* file.c: reads and replaces whole files. */
#include "os/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/text.h"

enum {
    MAX_SECRET_BYTES = 1 << 20
};

sp_path sp_path_in(const char *folder, const char *name)
{
    sp_path path;
    if (snprintf(path.text, sizeof path.text, "%s/%s", folder, name) >= (int)sizeof path.text) {
        path.text[0] = '\0';
    }
    return path;
}

int sp_file_read(const char *path, size_t max_bytes, sp_buffer *out, sp_error *err)
{
    FILE *file = fopen(path, "rbe");
    if (file == NULL) {
        return sp_fail(err, SP_EINPUT, "cannot read %s: %s", path, strerror(errno));
    }
    char chunk[16384];
    size_t total = 0;
    size_t size;
    do {
        size = fread(chunk, 1, sizeof chunk, file);
        sp_buffer_add(out, chunk, size);
        total += size;
    } while (size > 0 && total <= max_bytes);

    int status = 0;
    if (ferror(file)) {
        status = sp_fail(err, SP_EINPUT, "cannot read %s: %s", path, strerror(errno));
    } else if (total > max_bytes) {
        status = sp_fail(err, SP_EINPUT, "%s is over the limit of %zu bytes", path, max_bytes);
    }
    fclose(file);
    return status;
}

int sp_secret_read(const char *path, sp_buffer *text, sp_error *err)
{
    sp_buffer bytes = {0};
    int status = sp_file_read(path, MAX_SECRET_BYTES, &bytes, err);
    if (status == 0 && sp_text_decode(sp_buffer_text(&bytes), bytes.size, text, err) < 0) {
        status = sp_fail_at(err, "%s", path);
    }
    sp_buffer_free(&bytes);
    return status;
}

int sp_folder_make(const char *path, mode_t mode, sp_error *err)
{
    char *above = sp_strdup(path);
    for (char *slash = strchr(above, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(above, mode); /* If a failure here matters, the last step fails too. */
        *slash = '/';
    }
    free(above);
    if (mkdir(path, mode) < 0 && errno != EEXIST) {
        return sp_fail(err, SP_ESYSTEM, "cannot make the folder %s: %s", path, strerror(errno));
    }
    return 0;
}

int sp_write_all(int fd, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(fd, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR) {
            return -1;
        }
        done += written > 0 ? (size_t)written : 0;
    }
    return 0;
}

int sp_file_replace(const char *path, const void *bytes, size_t size, mode_t mode, sp_error *err)
{
    sp_buffer draft = {0};
    sp_buffer_printf(&draft, "%s.XXXXXX", path);
    int fd = mkostemp(draft.data, O_CLOEXEC);
    bool done = fd >= 0 && fchmod(fd, mode) == 0 && sp_write_all(fd, bytes, size) == 0 &&
                fsync(fd) == 0 && rename(draft.data, path) == 0;
    int status = done ? 0 : sp_fail(err, SP_ESYSTEM, "cannot write %s: %s", path, strerror(errno));
    if (fd >= 0) {
        close(fd);
        if (!done) {
            unlink(draft.data);
        }
    }
    sp_buffer_free(&draft);
    return status;
}
