/* loop.h: what a program that runs a libuv loop does before and after. */
#pragma once
#include <stddef.h>
#include <uv.h>

/* Ignores SIGPIPE, and raises the limit on descriptors as far as it goes. Returns that limit. */
size_t sp_loop_prepare_process(void);

/* Closes the handles that are left, which must need no freeing, and then the loop. */
void sp_loop_close(uv_loop_t *loop);
