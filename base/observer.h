/* observer.h: how long work tells its caller what it is doing, since only cli/ may print.
 * A NULL observer is silent. Call these from one thread at a time. */
#ifndef STOW_BASE_OBSERVER_H
#define STOW_BASE_OBSERVER_H

#include "base/error.h"

struct stow_observer {
    void (*note)(void *context, const char *text);
    void (*progress)(void *context, const char *task, double share_done);
    void *context;
};

void stow_note(const struct stow_observer *observer, const char *format, ...) STOW_PRINTF(2, 3);

/* `share_done` runs from 0 to 1, and 1 ends the task. It is negative when the total is unknown. */
void stow_progress(const struct stow_observer *observer, const char *task, double share_done);

/* Seconds on a clock that never steps back. */
double stow_clock_s(void);

#endif
