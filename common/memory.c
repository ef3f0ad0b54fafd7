/* memory.c: allocation that cannot fail. */
#include "common/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *sp_must(void *block)
{
    if (block == NULL) {
        fputs("steerpool: out of memory\n", stderr);
        abort();
    }
    return block;
}

void *sp_alloc(size_t count, size_t size)
{
    return sp_must(calloc(SP_MAX(count, 1), size));
}

void *sp_resize(void *block, size_t count, size_t size)
{
    return sp_must(reallocarray(block, SP_MAX(count, 1), size));
}

char *sp_strdup(const char *text)
{
    return sp_must(strdup(text));
}
