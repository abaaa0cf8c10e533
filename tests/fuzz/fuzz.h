/* fuzz.h: the targets of the one fuzzer program. docs/limits.md says how to run and add them. */
#ifndef STOW_TESTS_FUZZ_FUZZ_H
#define STOW_TESTS_FUZZ_FUZZ_H

#include "base/span.h"

/* The input is also in a file of this name, in the working folder. */
#define FUZZ_INPUT "input"

enum {
    FUZZ_MOST_COMMANDS = 6
};

/* A target has a function, or command lines whose words are split at spaces. */
struct fuzz_target {
    const char *name;
    void (*run)(struct stow_span input, struct stow_arena *arena);
    const char *commands[FUZZ_MOST_COMMANDS + 1];
};

/* Each ends with a NULL name. */
extern const struct fuzz_target fuzz_parser_targets[];
extern const struct fuzz_target fuzz_command_targets[];
extern const struct fuzz_target fuzz_driver_targets[];

void fuzz_save_input(struct stow_span input);

/* Runs a command as main() would, and gives whether it succeeded. */
bool fuzz_run_command(const char *line, struct stow_arena *model);

_Noreturn void fuzz_fail(const char *what);

/* Ends the run as a finding unless `holds`. */
static inline void fuzz_require(bool holds, const char *what)
{
    if (!holds) {
        fuzz_fail(what);
    }
}

#endif
