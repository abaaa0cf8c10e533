/* map.h: a hash map that numbers 64-bit keys 0, 1, 2... in the order that they are first seen.
 * Keep the values in an array beside it. Start from `{.arena = arena}`. */
#ifndef STOW_BASE_MAP_H
#define STOW_BASE_MAP_H

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"

#define STOW_ABSENT SIZE_MAX

struct stow_map_slot {
    uint64_t key;
    size_t number_plus_one; /* 0 marks an empty slot. */
};

struct stow_map {
    struct stow_arena *arena;
    struct stow_map_slot *slots;
    size_t capacity;
    size_t count;
};

/* The key's number, or STOW_ABSENT. */
size_t stow_map_find(const struct stow_map *map, uint64_t key);

/* The key's number; for a new key that is the count before the call. */
size_t stow_map_add(struct stow_map *map, uint64_t key);

#endif
