/* protocol.h: the version and limits of the protocol that docs/protocol.md describes. */
#pragma once

enum {
    SP_PROTOCOL_VERSION = 1,
    SP_MAX_HELLO_BYTES = 64 << 10, /* Of the first line, which comes from a stranger. */
    SP_MAX_LINE_BYTES = 4 << 20,
    SP_MAX_CHECKPOINT_TEXT = 700 << 10,
    SP_MAX_SLOTS = 512,
    SP_MAX_HOLDINGS = 600, /* Tasks that a hello can claim. */
    SP_MAX_TASK_RUNS = 16384,
    SP_KEPT_JOBS = 8, /* A worker remembers this many `job` messages. */
    SP_HANDSHAKE_S = 10,
};
