/* memory.h: allocation that cannot fail.
 *
 * Every input is capped, so running out of memory means that the machine is in trouble. The
 * process then says so and aborts: all state is in PostgreSQL, and a restart loses nothing. */
#pragma once
#include <stddef.h>

#define SP_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define SP_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SP_MAX(a, b) ((a) > (b) ? (a) : (b))

/* The caller frees each result with free(). */
__attribute__((returns_nonnull)) void *sp_alloc(size_t count, size_t size); /* Zeroed. */
__attribute__((returns_nonnull)) void *sp_resize(void *block, size_t count, size_t size);
__attribute__((returns_nonnull)) char *sp_strdup(const char *text);

/* Returns what a library allocated, or aborts if that is NULL. */
__attribute__((returns_nonnull)) void *sp_must(void *block);
