/* recency.h: the order of use of a stock's copies, for policies that hold a set number of bytes.
 *
 * Each use takes the next place in a queue, and clears the bit of the copy's former place. Eviction
 * walks the queue from its old end. Unlike a linked list, that touches no neighbour in memory, and
 * the next victims are known in time to prefetch them. */
#ifndef STOW_OPTIMIZER_CACHE_COPIES_RECENCY_H
#define STOW_OPTIMIZER_CACHE_COPIES_RECENCY_H

#include "optimizer/cache/copies/stock.h"

struct stow_recency {
    struct stow_stock *stock;
    struct stow_slots places; /* By copy, a uint32_t that is valid while the stock holds it. */
    uint32_t *queue;          /* Of copies. */
    uint64_t *in_use;         /* A bit for each place. */
    size_t oldest;
    size_t end;
    size_t room;
    double held_bytes;
    double capacity_bytes;
};

struct stow_recency stow_recency_new(struct stow_stock *stock, double capacity_bytes,
                                     struct stow_arena *arena);

/* Call it when the stock has served an access, with what it held of the copy before. Makes the copy
 * the latest used if it is held now, and then evicts to fit. */
void stow_recency_settle(struct stow_recency *lru, uint32_t copy, double former_bytes,
                         double now_s);

/* The same, faster, for a copy that is held just as before. */
void stow_recency_renew(struct stow_recency *lru, uint32_t copy);

void stow_recency_resize(struct stow_recency *lru, double capacity_bytes, double now_s);

/* For a copy whose place was itself asked for a little earlier. */
STOW_PREFETCHER void stow_recency_prefetch(struct stow_recency *lru, uint32_t copy)
{
    size_t place = *STOW_SLOT(&lru->places, uint32_t, copy);
    if (place < lru->room) {
        __builtin_prefetch(&lru->in_use[place / 64], 1);
    }
}

#endif
