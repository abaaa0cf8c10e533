#include "profiler/host/interrupt.h"

#include <time.h>

#include "base/error.h"

static const int ending_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};

void stow_interrupts_hold(sigset_t *earlier_mask)
{
    sigset_t held;
    sigemptyset(&held);
    sigaddset(&held, SIGCONT);
    for (size_t i = 0; i < STOW_COUNT(ending_signals); i++) {
        /* A signal that is ignored, as under nohup, would be kept if it were blocked. */
        struct sigaction action;
        if (sigaction(ending_signals[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
            sigaddset(&held, ending_signals[i]);
        }
    }
    sigprocmask(SIG_BLOCK, &held, earlier_mask);
}

void stow_interrupts_release(const sigset_t *earlier_mask)
{
    sigprocmask(SIG_SETMASK, earlier_mask, NULL);
}

bool stow_is_interrupted(void)
{
    sigset_t pending;
    sigpending(&pending);
    for (size_t i = 0; i < STOW_COUNT(ending_signals); i++) {
        if (sigismember(&pending, ending_signals[i])) {
            return true;
        }
    }
    return false;
}

bool stow_was_suspended(void)
{
    sigset_t continued;
    sigemptyset(&continued);
    sigaddset(&continued, SIGCONT);
    return sigtimedwait(&continued, NULL, &(struct timespec){0}) == SIGCONT;
}
