#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void stow_error_set(struct stow_error *err, enum stow_failure code, const char *format, ...)
{
    if (!stow_ok(err)) {
        return;
    }
    va_list values;
    va_start(values, format);
    vsnprintf(err->message, sizeof err->message, format, values);
    va_end(values);
    err->code = code;
}

void stow_error_prefix(struct stow_error *err, const char *format, ...)
{
    if (stow_ok(err)) {
        return;
    }
    char context[512];
    va_list values;
    va_start(values, format);
    vsnprintf(context, sizeof context, format, values);
    va_end(values);

    struct stow_error cause = *err;
    err->code = STOW_OK;
    stow_error_set(err, cause.code, "%s: %s", context, cause.message);
}
