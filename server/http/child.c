/* child.c: feeds a child process, and gathers what it writes. */
#include "server/http/child.h"

#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/text.h"

#define PROGRAM "steerpool"

enum {
    MAX_COMPLAINT_BYTES = 600
};

struct sp_child {
    sp_child_plan plan; /* `done` is NULL once it has been abandoned. */
    uv_process_t process;
    uv_pipe_t pipes[3]; /* By the child's descriptor. */
    sp_buffer bytes[3];
    uv_write_t write;
    int open_handles;
    sp_error failure;
    char block[1 << 16];
};

static void on_closed(uv_handle_t *handle)
{
    sp_child *self = handle->data;
    if (--self->open_handles > 0) {
        return;
    }
    sp_buffer *complaint = &self->bytes[STDERR_FILENO];
    if (self->failure.code != 0 && complaint->size > 0) {
        complaint->data[strcspn(complaint->data, "\n")] = '\0';
        sp_text_scrub(complaint->data);
        sp_fail(&self->failure, self->failure.code, "%s", complaint->data);
    }
    if (self->plan.done != NULL) {
        self->plan.done(self->plan.context, &self->bytes[STDOUT_FILENO],
                        self->failure.code != 0 ? &self->failure : NULL);
    }
    for (size_t i = 0; i < SP_COUNT(self->bytes); i++) {
        sp_buffer_free(&self->bytes[i]);
    }
    free(self);
}

static void close_handle(void *handle)
{
    if (!uv_is_closing(handle)) {
        uv_close(handle, on_closed);
    }
}

/* Once it has been waited for, its number may be another's. */
static void kill_child(sp_child *self)
{
    if (!uv_is_closing((uv_handle_t *)&self->process)) {
        uv_process_kill(&self->process, SIGKILL);
    }
}

static void on_exited(uv_process_t *process, int64_t status, int signal)
{
    sp_child *self = process->data;
    if (self->failure.code == 0 && (signal != 0 || status != 0)) {
        sp_fail(&self->failure, SP_ESYSTEM, PROGRAM " ended with %s %d",
                signal != 0 ? "signal" : "status", signal != 0 ? signal : (int)status);
    }
    close_handle(process);
}

static void lend_block(uv_handle_t *pipe, size_t suggested, uv_buf_t *block)
{
    (void)suggested;
    sp_child *self = pipe->data;
    *block = uv_buf_init(self->block, sizeof self->block);
}

static void on_read(uv_stream_t *pipe, ssize_t size, const uv_buf_t *block)
{
    sp_child *self = pipe->data;
    ptrdiff_t descriptor = (uv_pipe_t *)pipe - self->pipes;
    sp_buffer *bytes = &self->bytes[descriptor];
    if (size < 0) {
        close_handle(pipe);
    } else if (descriptor == STDERR_FILENO) {
        sp_buffer_add(bytes, block->base, SP_MIN((size_t)size, MAX_COMPLAINT_BYTES - bytes->size));
    } else if (bytes->size + (size_t)size <= self->plan.max_output_bytes) {
        sp_buffer_add(bytes, block->base, (size_t)size);
    } else {
        sp_fail(&self->failure, SP_ESYSTEM, PROGRAM " wrote more than %zu bytes",
                self->plan.max_output_bytes);
        kill_child(self);
        close_handle(pipe);
    }
}

/* A child that has not read its input says so by how it ends. */
static void on_written(uv_write_t *write, int status)
{
    (void)status;
    close_handle(write->handle);
}

static void find_program(char path[PATH_MAX])
{
    size_t size = PATH_MAX - sizeof PROGRAM;
    if (uv_exepath(path, &size) < 0) {
        memcpy(path, "/", sizeof "/");
    }
    memcpy(strrchr(path, '/') + 1, PROGRAM, sizeof PROGRAM);
}

/* Ours, without the variables that may hold a login or a token. The caller frees the list. */
static char **environment(void)
{
    size_t count = 0;
    while (environ[count] != NULL) {
        count++;
    }
    char **kept = sp_alloc(count + 1, sizeof *kept);
    for (char **each = environ, **next = kept; *each != NULL; each++) {
        if (strstr(*each, "STEERPOOL_") != *each && strstr(*each, "PG") != *each) {
            *next++ = *each;
        }
    }
    return kept;
}

static int spawn(uv_loop_t *loop, sp_child *self, const char *path)
{
    uv_stdio_container_t stdio[SP_COUNT(self->pipes)];
    for (size_t i = 0; i < SP_COUNT(stdio); i++) {
        uv_pipe_init(loop, &self->pipes[i], 0);
        self->pipes[i].data = self;
        stdio[i].flags = UV_CREATE_PIPE | (i == STDIN_FILENO ? UV_READABLE_PIPE : UV_WRITABLE_PIPE);
        stdio[i].data.stream = (uv_stream_t *)&self->pipes[i];
    }
    uv_process_options_t options = {.exit_cb = on_exited,
                                    .file = path,
                                    .args = (char **)self->plan.argv,
                                    .env = environment(),
                                    .stdio_count = SP_COUNT(stdio),
                                    .stdio = stdio};
    int status = uv_spawn(loop, &self->process, &options);
    self->process.data = self;
    self->open_handles = SP_COUNT(stdio) + 1;
    free(options.env);
    return status;
}

int sp_child_start(uv_loop_t *loop, const sp_child_plan *plan, sp_buffer *input, sp_child **child,
                   sp_error *err)
{
    sp_child *self = sp_alloc(1, sizeof *self);
    self->plan = *plan;
    sp_buffer *taken = &self->bytes[STDIN_FILENO];
    *taken = *input;
    *input = (sp_buffer){0};

    char path[PATH_MAX];
    find_program(path);
    int status = spawn(loop, self, path);
    if (status < 0) {
        close_handle(&self->process);
        sp_child_abandon(self);
        return sp_fail(err, SP_ESYSTEM,
                       "cannot run " PROGRAM ": %s; it belongs beside steerpool-server",
                       uv_strerror(status));
    }
    uv_read_start((uv_stream_t *)&self->pipes[STDOUT_FILENO], lend_block, on_read);
    uv_read_start((uv_stream_t *)&self->pipes[STDERR_FILENO], lend_block, on_read);
    uv_buf_t all = uv_buf_init(taken->data, (unsigned)taken->size);
    uv_write(&self->write, (uv_stream_t *)&self->pipes[STDIN_FILENO], &all, 1, on_written);
    *child = self;
    return 0;
}

void sp_child_abandon(sp_child *self)
{
    self->plan.done = NULL;
    kill_child(self);
    for (size_t i = 0; i < SP_COUNT(self->pipes); i++) {
        close_handle(&self->pipes[i]);
    }
}
