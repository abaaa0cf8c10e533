/* slots.h: an array that grows to hold whatever index is asked for, with new items all zero. It is
 * how state is kept for each copy, whose number is not known ahead. Start from `{.arena = arena}`,
 * and always pass the same item size. Growth moves the items. */
#ifndef STOW_OPTIMIZER_CACHE_COPIES_SLOTS_H
#define STOW_OPTIMIZER_CACHE_COPIES_SLOTS_H

#include "base/arena.h"

enum {
    STOW_LINE_BYTES = 64
};

struct stow_slots {
    struct stow_arena *arena;
    char *block; /* NULL in a view of records.h, which cannot grow. */
    char *items; /* In the block, at the start of a cache line. */
    size_t count;
    size_t capacity;
    size_t stride_bytes;
};

void stow_slots_grow(struct stow_slots *slots, size_t index, size_t item_bytes);

static inline void *stow_slot(struct stow_slots *slots, size_t index, size_t item_bytes)
{
    if (index >= slots->count) {
        stow_slots_grow(slots, index, item_bytes);
    }
    return slots->items + index * slots->stride_bytes;
}

#define STOW_SLOT(slots, type, index) ((type *)stow_slot(slots, index, sizeof(type)))

/* GCC takes a function that only prefetches to have no effect, and deletes calls to it. */
#define STOW_PREFETCHER static inline __attribute__((always_inline))

/* Asks the processor for the start of an item that will soon be needed. */
STOW_PREFETCHER void stow_slot_prefetch(const struct stow_slots *slots, size_t index)
{
    if (index < slots->count) {
        __builtin_prefetch(slots->items + index * slots->stride_bytes, 1);
    }
}

#endif
