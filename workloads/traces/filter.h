/* filter.h: the filters of a trace's options, checked and ready to test records with. */
#ifndef STOW_WORKLOADS_TRACES_FILTER_H
#define STOW_WORKLOADS_TRACES_FILTER_H

#include "workloads/traces/record.h"
#include "workloads/traces/trace.h"

struct stow_filter;

/* NULL if nothing is filtered, or on failure. */
struct stow_filter *stow_filter_new(const struct stow_trace_filter *wanted,
                                    enum stow_date_order order, struct stow_arena *arena,
                                    struct stow_error *err);

/* `name` is the object's whole name. Any thread may ask. */
bool stow_filter_passes(const struct stow_filter *filter, const struct stow_record *record,
                        struct stow_span name);

#endif
