/* traces.h: made-up traces with a story, for the examples that independent random requests cannot
 * show. To add `example:NAME`, write NAME_trace.c in this folder and define stow_NAME_trace in it;
 * the build lists them. */
#ifndef STOW_WORKLOADS_EXAMPLES_TRACES_H
#define STOW_WORKLOADS_EXAMPLES_TRACES_H

#include "base/random.h"
#include "workloads/traces/trace.h"

#define STOW_EXAMPLE_TRACE_PREFIX "example:"
/* Stands for the generator; see workloads/traces/made_up.h. */
#define STOW_GENERATED_TRACE_NAME STOW_EXAMPLE_TRACE_PREFIX "zipf"
#define STOW_STORY_START_S 1767225600.0 /* The start of 2026. */

/* How far a story has been told. It starts with a fixed seed, step 0 and no state. */
struct stow_story {
    struct stow_random random;
    uint32_t step;
    void *state; /* For a teller that needs more, from the arena. */
    struct stow_arena *arena;
};

struct stow_bundled_trace {
    const char *name; /* Without the prefix. */
    /* Fills up to STOW_BATCH_EVENTS events, and returns how many; 0 at the end. */
    size_t (*tell)(struct stow_story *story, struct stow_event *events);
    const char *const *sites; /* Of sites 1, 2...; ends with NULL, and may be NULL. */
    bool is_block_trace;
};

/* Ends with NULL. */
extern const struct stow_bundled_trace *const stow_bundled_traces[];

/* `name` has the prefix. NULL, with the error set, if there is no such trace. */
struct stow_trace *stow_example_trace(const char *name, const struct stow_trace_options *options,
                                      struct stow_arena *arena, struct stow_error *err);

#endif
