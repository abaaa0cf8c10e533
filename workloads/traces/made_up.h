/* made_up.h: traces that need no file. Wherever a trace is named, "example:NAME" is a bundled one,
 * and "example:zipf,requests=5000,sites=a+b" is the generator's, with any of its settings. In a
 * spec those settings may also be an object. */
#ifndef STOW_WORKLOADS_TRACES_MADE_UP_H
#define STOW_WORKLOADS_TRACES_MADE_UP_H

#include "workloads/traces/trace.h"

bool stow_names_made_up_trace(const char *path);
bool stow_is_made_up(const struct stow_trace_options *options);

/* NULL on failure. */
struct stow_trace *stow_make_up_trace(const struct stow_trace_options *options,
                                      struct stow_arena *arena, struct stow_error *err);

#endif
