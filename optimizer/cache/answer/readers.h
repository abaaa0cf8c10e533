/* readers.h: who reads the most. A bucket's log holds every reader, and a cache can only save what
 * the far ones pay. */
#ifndef STOW_OPTIMIZER_CACHE_ANSWER_READERS_H
#define STOW_OPTIMIZER_CACHE_ANSWER_READERS_H

#include "optimizer/plan.h"
#include "workloads/traces/trace.h"

/* Whether the filter picks readers by who or where they are. */
bool stow_picks_readers(const struct stow_trace_filter *filter);

/* Says that every reader was taken as remote, and adds `readers`, the largest, if the log names
 * any. The trace must have been opened with `wants_readers`. */
bool stow_put_readers(const struct stow_trace *trace, struct stow_plan *plan,
                      struct stow_error *err);

#endif
