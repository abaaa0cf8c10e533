/* grid.h: histogram bins on a logarithmic scale, taken from the bits of a double so that finding
 * one needs no logarithm. Each doubling is cut into 2^bits equal steps. Bin 0 holds all up to 1,
 * and a bin includes its upper edge, just as a gap equal to the TTL is a hit. */
#ifndef STOW_OPTIMIZER_CACHE_LEARNING_GRID_H
#define STOW_OPTIMIZER_CACHE_LEARNING_GRID_H

#include <float.h>
#include <stdint.h>
#include <string.h>

#define STOW_BITS_OF_ONE UINT64_C(0x3FF0000000000000)

/* A value past the edge of bin `last` also gets that bin. */
static inline size_t stow_grid_bin(double value, int bits, size_t last)
{
    if (!(value > 1)) {
        return 0;
    }
    uint64_t raw = 0;
    memcpy(&raw, &value, sizeof raw);
    size_t bin = (size_t)((raw - 1 - STOW_BITS_OF_ONE) >> (DBL_MANT_DIG - 1 - bits)) + 1;
    return bin < last ? bin : last;
}

static inline double stow_grid_edge(size_t bin, int bits)
{
    uint64_t raw = STOW_BITS_OF_ONE + ((uint64_t)bin << (DBL_MANT_DIG - 1 - bits));
    double edge = 0;
    memcpy(&edge, &raw, sizeof edge);
    return edge;
}

#endif
