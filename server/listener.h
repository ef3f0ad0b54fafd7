/* listener.h: a listening socket, made before anything slower can go wrong. */
#pragma once
#include "common/join.h"

typedef struct sp_listener {
    int fd; /* -1 once something else owns it. */
    bool is_loopback;
    bool is_wildcard;
    sp_address bound;
    sp_address local; /* Where a program on this machine can dial it. */
} sp_listener;

/* `option` is the flag that gave the address, for messages. */
int sp_listener_open(const sp_address *address, const char *option, sp_listener *listener,
                     sp_error *err);
