/* log.h: one line an event, on standard error, as text or as JSON. */
#pragma once
#include <stdbool.h>

#include "common/error.h"

typedef struct sp_log {
    const char *program;
    bool as_json;
} sp_log;

typedef enum sp_severity {
    SP_INFO,
    SP_WARNING,
    SP_ERROR
} sp_severity;

/* `event` is a fixed word for programs to match, such as "worker_joined". A NULL log is silent. */
void sp_log_event(const sp_log *log, sp_severity severity, const char *event, const char *format,
                  ...) SP_PRINTF(4);

/* Sets the form from "text" or "json"; NULL means text. */
int sp_log_set_format(sp_log *log, const char *format, sp_error *err);
