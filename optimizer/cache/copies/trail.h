/* trail.h: all that is remembered of one copy's past in one region. It follows from the trace
 * alone, whatever any policy did, so the policies share it. All zero is a copy never seen. */
#ifndef STOW_OPTIMIZER_CACHE_COPIES_TRAIL_H
#define STOW_OPTIMIZER_CACHE_COPIES_TRAIL_H

#include <stdbool.h>
#include <stdint.h>

struct stow_trail {
    double last_s;    /* Of the latest read, or write in this region. */
    double bytes;     /* Of the copy that it called for. */
    float visits;     /* Older ones count for less. */
    float mean_gap_s; /* A moving average; negative before the first gap. */
    uint16_t uses;    /* Of this version. 0 once it is stale or deleted: no gap is open. */
    uint16_t round;   /* These two say where survival.h counts the open gap. */
    uint16_t class;
    bool was_changed; /* The content is not what it was when the trace began. */
};

#endif
