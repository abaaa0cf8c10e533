/* bins.h: sorting reuse distances between the cache sizes of a curve, in constant time. */
#ifndef STOW_WORKLOADS_CURVES_BINS_H
#define STOW_WORKLOADS_CURVES_BINS_H

#include <stdint.h>
#include <string.h>

#include "base/arena.h"

enum {
    STOW_BIN_HINT_BITS = 6 /* A hint covers 1/64 of a doubling. */
};

struct stow_bins {
    const uint64_t *limits; /* Rising, and then UINT64_MAX. */
    size_t count;           /* There is one bin more, for what is above every limit. */
    const uint32_t *hints;
};

/* `limits` must rise, or stay level. */
struct stow_bins stow_bins_new(const uint64_t *limits, size_t count, struct stow_arena *arena);

/* A number that rises with the value, as its logarithm does. */
static inline size_t stow_bin_hint(uint64_t value)
{
    double rough = (double)(int64_t)(value >> 1 | 1);
    uint64_t bits = 0;
    memcpy(&bits, &rough, sizeof bits);
    return (size_t)(bits >> (52 - STOW_BIN_HINT_BITS)) - (1023U << STOW_BIN_HINT_BITS);
}

/* The first limit that is at least `value`, or `count`. */
static inline size_t stow_bin_of(const struct stow_bins *bins, uint64_t value)
{
    size_t bin = bins->hints[stow_bin_hint(value)];
    bin += bins->limits[bin] < value; /* Nearly always enough, and it takes no branch. */
    while (bins->limits[bin] < value) {
        bin++;
    }
    return bin;
}

#endif
