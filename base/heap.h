/* heap.h: a priority queue, least key first. Start from `{.arena = arena}`. */
#ifndef STOW_BASE_HEAP_H
#define STOW_BASE_HEAP_H

#include "base/arena.h"

struct stow_heap_entry {
    double key;
    size_t value;
};

struct stow_heap {
    struct stow_arena *arena;
    struct stow_heap_entry *items; /* items[0] is the least. */
    size_t count;
    size_t capacity;
};

void stow_heap_push(struct stow_heap *heap, struct stow_heap_entry entry);

/* The heap must not be empty. */
struct stow_heap_entry stow_heap_pop(struct stow_heap *heap);

#endif
