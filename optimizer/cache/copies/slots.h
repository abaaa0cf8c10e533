/* slots.h: an array that grows to hold whatever index is asked for, with new items all zero. It is
 * how state is kept for each copy, whose number is not known ahead. Start from `{.arena = arena}`,
 * and always pass the same item size. Growth moves the items. */
#ifndef STOW_OPTIMIZER_CACHE_COPIES_SLOTS_H
#define STOW_OPTIMIZER_CACHE_COPIES_SLOTS_H

#include "base/arena.h"

struct stow_slots {
    struct stow_arena *arena;
    char *items;
    size_t count;
    size_t capacity;
};

void stow_slots_grow(struct stow_slots *slots, size_t index, size_t item_bytes);

static inline void *stow_slot(struct stow_slots *slots, size_t index, size_t item_bytes)
{
    if (index >= slots->count) {
        stow_slots_grow(slots, index, item_bytes);
    }
    return slots->items + index * item_bytes;
}

#define STOW_SLOT(slots, type, index) ((type *)stow_slot(slots, index, sizeof(type)))

/* GCC takes a function that only prefetches to have no effect, and deletes calls to it. */
#define STOW_PREFETCHER static inline __attribute__((always_inline))

/* Asks the processor for an item that will soon be needed. */
STOW_PREFETCHER void stow_slot_prefetch(const struct stow_slots *slots, size_t index,
                                        size_t item_bytes)
{
    if (index < slots->count) {
        __builtin_prefetch(slots->items + index * item_bytes);
        __builtin_prefetch(slots->items + (index + 1) * item_bytes - 1);
    }
}

#endif
