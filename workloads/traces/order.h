/* order.h: putting a spool in time order, in about 20 MiB however long it is. */
#ifndef STOW_WORKLOADS_TRACES_ORDER_H
#define STOW_WORKLOADS_TRACES_ORDER_H

#include "workloads/traces/spool.h"

struct stow_order_limits {
    size_t run_events; /* Sorted in memory at a time; at least STOW_BATCH_EVENTS. */
    size_t fan_in;     /* Runs merged at a time; at least 2. */
};

extern const struct stow_order_limits stow_usual_order_limits;

/* Frees `spool` and returns its sorted successor. Events of the same time keep their order. */
struct stow_spool *stow_order_by_time(struct stow_spool *spool, struct stow_order_limits limits,
                                      const struct stow_arena *model, struct stow_error *err);

#endif
