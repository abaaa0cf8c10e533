/* recency.h: the order of use of a stock's copies, for policies that hold a set number of bytes. */
#ifndef STOW_OPTIMIZER_CACHE_COPIES_RECENCY_H
#define STOW_OPTIMIZER_CACHE_COPIES_RECENCY_H

#include "optimizer/cache/copies/stock.h"

struct stow_recency_link {
    uint32_t older;
    uint32_t newer;
    double bytes_plus_one; /* 0 outside the ring. */
};

struct stow_recency {
    struct stow_stock *stock;
    struct stow_slots links; /* A ring. Item 0 is its head, and copy n is item n + 1. */
    double held_bytes;
    double capacity_bytes;
};

struct stow_recency stow_recency_new(struct stow_stock *stock, double capacity_bytes,
                                     struct stow_arena *arena);

/* Makes the copy the latest used, or forgets it if it is STOW_NOT_HELD. Then evicts to fit. */
void stow_recency_settle(struct stow_recency *lru, uint32_t copy, double held_bytes, double now_s);

void stow_recency_resize(struct stow_recency *lru, double capacity_bytes, double now_s);

STOW_PREFETCHER void stow_recency_prefetch(const struct stow_recency *lru, uint32_t copy)
{
    stow_slot_prefetch(&lru->links, copy + 1ULL, sizeof(struct stow_recency_link));
}

/* For a copy whose own link was asked for a little earlier. */
STOW_PREFETCHER void stow_recency_prefetch_neighbours(const struct stow_recency *lru, uint32_t copy)
{
    const struct stow_recency_link *links = (const void *)lru->links.items;
    if (copy + 1ULL < lru->links.count) {
        __builtin_prefetch(&links[links[copy + 1].older], 1);
        __builtin_prefetch(&links[links[copy + 1].newer], 1);
    }
}

#endif
