/* traces.h: made-up traces with a story, for the examples that independent random requests cannot
 * show: a load that shifts between racks, and files that are read alike. */
#ifndef STOW_WORKLOADS_EXAMPLES_TRACES_H
#define STOW_WORKLOADS_EXAMPLES_TRACES_H

#include "workloads/traces/trace.h"

#define STOW_EXAMPLE_TRACE_PREFIX "example:"

/* `name` has the prefix. NULL, with the error set, if there is no such trace or if the options
 * filter it. */
struct stow_trace *stow_example_trace(const char *name, const struct stow_trace_options *options,
                                      struct stow_arena *arena, struct stow_error *err);

#endif
