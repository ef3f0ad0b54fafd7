/* file.h: whole files in and out. Errors name the path. */
#pragma once
#include <limits.h>
#include <sys/types.h>

#include "common/buffer.h"

typedef struct sp_path {
    char text[PATH_MAX];
} sp_path;

/* A path that is too long comes out empty, so that using it fails. */
sp_path sp_path_in(const char *folder, const char *name);

/* Appends the file to *out. One of more than max_bytes is refused without reading it all. */
int sp_file_read(const char *path, size_t max_bytes, sp_buffer *out, sp_error *err);

/* Appends the text of a token, a join string or a certificate, however it was saved. */
int sp_secret_read(const char *path, sp_buffer *text, sp_error *err);

/* Replaces the file in one step, so that a crash leaves either the old one or the new. */
int sp_file_replace(const char *path, const void *bytes, size_t size, mode_t mode, sp_error *err);

/* Makes a folder and any that are missing above it. Those that exist keep their modes. */
int sp_folder_make(const char *path, mode_t mode, sp_error *err);

/* Writes everything to a blocking descriptor. Returns -1 with errno set if it cannot. */
int sp_write_all(int fd, const void *bytes, size_t size);
