/* error.h: why a call failed, in words for the user.
 *
 * The first failure sticks: later ones are dropped. A reader can therefore take many fields in a
 * row and ask stow_ok() once at the end. Start from `struct stow_error err = {0}`. */
#ifndef STOW_BASE_ERROR_H
#define STOW_BASE_ERROR_H

#include <stdbool.h>

#define STOW_PRINTF(format_at, values_at) __attribute__((format(printf, format_at, values_at)))
#define STOW_COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum stow_failure {
    STOW_OK,
    STOW_EOUTSIDE,    /* Disk, network, a benchmark. */
    STOW_EINPUT,      /* Bad usage or input. */
    STOW_EINFEASIBLE, /* No plan meets the needs. */
    STOW_ECHECK,      /* A check that the user asked for failed. */
};

struct stow_error {
    enum stow_failure code;
    char message[2048];
};

void stow_error_set(struct stow_error *err, enum stow_failure code, const char *format, ...)
    STOW_PRINTF(3, 4);

/* Puts "context: " before the message of a failure. */
void stow_error_prefix(struct stow_error *err, const char *format, ...) STOW_PRINTF(2, 3);

static inline bool stow_failed(void)
{
    return false;
}

/* Records a failure and yields false. A macro, so that static analysis sees the false. */
#define stow_fail(...) (stow_error_set(__VA_ARGS__), stow_failed())

static inline bool stow_ok(const struct stow_error *err)
{
    return err->code == STOW_OK;
}

#endif
