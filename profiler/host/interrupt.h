/* interrupt.h: Ctrl-C and its kin, held back until everything is cleaned up.
 * The signals stay blocked and pending, so there is no handler and no flag. */
#ifndef STOW_PROFILER_HOST_INTERRUPT_H
#define STOW_PROFILER_HOST_INTERRUPT_H

#include <signal.h>
#include <stdbool.h>

void stow_interrupts_hold(sigset_t *earlier_mask);

/* A signal that came meanwhile now ends the program, as it would have at the time. */
void stow_interrupts_release(const sigset_t *earlier_mask);

bool stow_is_interrupted(void);

/* Whether we were suspended (Ctrl-Z, then `fg`) since the last call. */
bool stow_was_suspended(void);

#endif
