/* embedded.h: data files that the build compiled in; see cmake/embed.cmake. */
#pragma once
#include <stddef.h>
#include <string.h>

typedef struct sp_embedded {
    const char *name; /* NULL in the entry that closes an array. */
    const char *data; /* data[size] is 0. */
    size_t size;
} sp_embedded;

static inline const sp_embedded *sp_embedded_find(const sp_embedded *files, const char *name)
{
    for (; files->name != NULL; files++) {
        if (strcmp(files->name, name) == 0) {
            return files;
        }
    }
    return NULL;
}
