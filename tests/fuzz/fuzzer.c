/* libFuzzer's entry points. FUZZ_TARGET names the target; without it the names are listed. */
#include <cjson/cJSON.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

static const struct fuzz_target *chosen;

_Noreturn void fuzz_fail(const char *what)
{
    fprintf(stderr, "SUMMARY: it does not hold that %s\n", what);
    abort();
}

int LLVMFuzzerInitialize(const int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    const char *name = getenv("FUZZ_TARGET");
    const struct fuzz_target *const groups[] = {fuzz_parser_targets, fuzz_command_targets,
                                                fuzz_driver_targets};
    for (size_t i = 0; i < STOW_COUNT(groups); i++) {
        for (const struct fuzz_target *target = groups[i]; target->name; target++) {
            chosen = stow_same(name, target->name) ? target : chosen;
            if (!name) {
                puts(target->name);
            }
        }
    }
    if (!name) {
        exit(EXIT_SUCCESS);
    }
    fuzz_require(chosen != NULL, "FUZZ_TARGET names a target");
    fuzz_require(freopen("/dev/null", "w", stdout) != NULL, "results can be dropped");
    return 0;
}

void fuzz_save_input(struct stow_span input)
{
    FILE *file = fopen(FUZZ_INPUT, "wb");
    fuzz_require(file && fwrite(input.bytes, 1, input.length, file) == input.length &&
                     fclose(file) == 0,
                 "the input can be saved");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    struct stow_span input = {(const char *)bytes, length};
    struct stow_arena *arena = stow_arena_new(abort);
    fuzz_save_input(input);
    if (chosen->run) {
        chosen->run(input, arena);
    }
    /* The later commands would only refuse again what the first one refuses. */
    if (chosen->commands[0] && fuzz_run_command(chosen->commands[0], arena)) {
        for (size_t i = 1; chosen->commands[i]; i++) {
            fuzz_run_command(chosen->commands[i], arena);
        }
    }
    stow_arena_free(arena);
    return 0;
}
