/* random.h: seeded random numbers that are the same on every machine (Steele, Lea and Flood's
 * SplitMix64). Any value is a good seed: `struct stow_random random = {seed}`. */
#ifndef STOW_BASE_RANDOM_H
#define STOW_BASE_RANDOM_H

#include <stdint.h>

struct stow_random {
    uint64_t state;
};

/* Scatters the bits of a number; no two numbers give the same result. */
static inline uint64_t stow_mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31);
}

static inline uint64_t stow_random_next(struct stow_random *random)
{
    random->state += 0x9E3779B97F4A7C15U;
    return stow_mix(random->state);
}

/* From 0 up to, but not including, 1. */
static inline double stow_random_share(struct stow_random *random)
{
    return (double)(stow_random_next(random) >> 11) * 0x1p-53;
}

static inline uint64_t stow_random_below(struct stow_random *random, uint64_t limit)
{
    return stow_random_next(random) % limit;
}

#endif
