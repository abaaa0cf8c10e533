/* reuses.h: a histogram of how soon copies are read again, from which follows what every TTL, or
 * every capacity, would have cost. "How soon" is in seconds for the one, and in bytes of reuse
 * distance for the other. It holds only sums, so histograms of different keys add up. */
#ifndef STOW_OPTIMIZER_CACHE_LEARNING_REUSES_H
#define STOW_OPTIMIZER_CACHE_LEARNING_REUSES_H

#include "optimizer/cache/learning/grid.h"
#include "optimizer/cache/pricing/route.h"

enum {
    STOW_REUSE_BITS = 4, /* Edges are 3% to 6% apart. */
    STOW_REUSE_BINS = (56 << STOW_REUSE_BITS) + 1,
};

struct stow_reuse_bin {
    struct stow_demand reads;
    /* In time only: the gaps that ended here, in a read or otherwise, and their summed length. */
    double ended_bytes;
    double ended_byte_s;
};

struct stow_reuses {
    struct stow_demand reads; /* All of them, first reads too. */
    struct stow_demand writes;
    size_t first_bin; /* Bins outside these are empty. */
    size_t end_bin;
    struct stow_reuse_bin bins[STOW_REUSE_BINS];
};

static inline size_t stow_reuse_bin_of(double value)
{
    return stow_grid_bin(value, STOW_REUSE_BITS, STOW_REUSE_BINS - 1);
}

static inline double stow_reuse_edge(size_t bin)
{
    return stow_grid_edge(bin, STOW_REUSE_BITS);
}

/* The bin of a value, to add to. */
static inline struct stow_reuse_bin *stow_reuses_at(struct stow_reuses *reuses, double value)
{
    size_t bin = stow_reuse_bin_of(value);
    if (bin < reuses->first_bin || reuses->end_bin == 0) {
        reuses->first_bin = bin;
    }
    if (bin >= reuses->end_bin) {
        reuses->end_bin = bin + 1;
    }
    return &reuses->bins[bin];
}

static inline void stow_reuse_bin_add(struct stow_reuse_bin *sum, const struct stow_reuse_bin *more,
                                      double times)
{
    stow_demand_add(&sum->reads, &more->reads, times);
    sum->ended_bytes += times * more->ended_bytes;
    sum->ended_byte_s += times * more->ended_byte_s;
}

/* The usage of a cache that admits everything and hits the reads in `within`, but for its rent. */
struct stow_usage stow_reuses_usage(const struct stow_reuses *reuses,
                                    const struct stow_demand *within);

/* The same with rent, under a TTL; `within` sums the bins up to it. A gap that has not ended is
 * taken to outlast the TTL. */
struct stow_usage stow_ttl_usage(const struct stow_reuses *gaps,
                                 const struct stow_reuse_bin *within, double ttl_s);

#endif
