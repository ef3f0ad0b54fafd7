/* error.c: writes error messages. */
#include "common/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/text.h"

int sp_fail(sp_error *err, int code, const char *format, ...)
{
    sp_error failure = {.code = code};
    va_list args;
    va_start(args, format);
    vsnprintf(failure.message, sizeof failure.message, format, args);
    va_end(args);
    sp_text_scrub(failure.message);
    *err = failure;
    return code;
}

int sp_fail_at(sp_error *err, const char *format, ...)
{
    char place[sizeof err->message];
    va_list args;
    va_start(args, format);
    vsnprintf(place, sizeof place, format, args);
    va_end(args);

    sp_error cause = *err;
    sp_fail(err, cause.code, "%s: %s", place, cause.message);
    sp_text_copy(err->field, sizeof err->field, cause.field);
    return cause.code;
}
