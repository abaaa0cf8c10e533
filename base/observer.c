#include "base/observer.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

void stow_note(const struct stow_observer *observer, const char *format, ...)
{
    if (!observer) {
        return;
    }
    char text[2048];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    observer->note(observer->context, text);
}

void stow_progress(const struct stow_observer *observer, const char *task, double share_done)
{
    if (observer) {
        observer->progress(observer->context, task, share_done);
    }
}

double stow_clock_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}
