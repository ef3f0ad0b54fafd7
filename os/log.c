/* log.c: writes log lines. */
#include "os/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "common/json.h"
#include "common/text.h"

void sp_log_event(const sp_log *log, sp_severity severity, const char *event, const char *format,
                  ...)
{
    static const char *const severities[] = {"info", "warning", "error"};
    if (log == NULL) {
        return;
    }
    char message[1536];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    sp_text_scrub(message);

    char stamp[32];
    time_t now = time(NULL);
    struct tm parts;
    strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &parts));

    sp_buffer line = {0};
    if (log->as_json) {
        json_t *json =
            sp_json_pack("{s:s,s:s,s:s,s:s,s:s}", "time", stamp, "level", severities[severity],
                         "program", log->program, "event", event, "message", message);
        sp_json_write(&line, json);
        json_decref(json);
    } else {
        sp_buffer_printf(&line, "%s %s %s: %s", stamp, severities[severity], event, message);
    }
    sp_buffer_puts(&line, "\n");
    fwrite(line.data, 1, line.size, stderr); /* In one write, as processes share the stream. */
    sp_buffer_free(&line);
}

int sp_log_set_format(sp_log *log, const char *format, sp_error *err)
{
    log->as_json = format != NULL && strcmp(format, "json") == 0;
    if (format != NULL && !log->as_json && strcmp(format, "text") != 0) {
        return sp_fail(err, SP_EINPUT, "--log-format must be text or json, not \"%s\"", format);
    }
    return 0;
}
