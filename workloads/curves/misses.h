/* misses.h: one pass of the reuse engine over a trace, counted into misses at each of some sizes.
 * curve.h gives the rules of the cache. */
#ifndef STOW_WORKLOADS_CURVES_MISSES_H
#define STOW_WORKLOADS_CURVES_MISSES_H

#include "workloads/curves/bins.h"
#include "workloads/traces/trace.h"

struct stow_misses {
    double requests;
    double reads;
    double bytes;
};

struct stow_miss_pass {
    const struct stow_trace *trace;
    const struct stow_bins *sizes;
    uint64_t uniform_bytes;
    uint64_t largest_admitted_bytes;
    /* Above 1, the objects are dealt by key into that many samples, each with a cache of its own.
     * It is a power of two, up to 256. */
    size_t group_count;
    const struct stow_observer *observer;
};

struct stow_miss_counts {
    /* For each group: at each size, and then with no limit. Distances are scaled up from the sample
     * or the part to the whole trace, but these counts are not. */
    struct stow_misses **misses;
    struct stow_misses asked; /* All that the groups were asked for, not scaled. */
    double cold_bytes;        /* Held by objects at their first request, scaled up from a sample. */
};

struct stow_miss_counts stow_count_misses(const struct stow_miss_pass *pass,
                                          struct stow_arena *arena, struct stow_error *err);

#endif
