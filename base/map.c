#include "base/map.h"

#include <string.h>

#include "base/random.h"

static struct stow_map_slot *slot_for(const struct stow_map *map, uint64_t key)
{
    size_t mask = map->capacity - 1;
    size_t at = stow_mix(key) & mask;
    while (map->slots[at].number_plus_one && map->slots[at].key != key) {
        at = (at + 1) & mask;
    }
    return &map->slots[at];
}

static void grow(struct stow_map *map)
{
    struct stow_map old = *map;
    map->capacity = old.capacity ? old.capacity * 2 : 64;
    map->slots = stow_resize(map->arena, NULL, map->capacity, sizeof *map->slots);
    memset(map->slots, 0, map->capacity * sizeof *map->slots);
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.slots[i].number_plus_one) {
            *slot_for(map, old.slots[i].key) = old.slots[i];
        }
    }
    stow_release(map->arena, old.slots);
}

size_t stow_map_find(const struct stow_map *map, uint64_t key)
{
    size_t number_plus_one = map->capacity ? slot_for(map, key)->number_plus_one : 0;
    return number_plus_one ? number_plus_one - 1 : STOW_ABSENT;
}

size_t stow_map_add(struct stow_map *map, uint64_t key)
{
    if (map->count * 2 >= map->capacity) {
        grow(map);
    }
    struct stow_map_slot *slot = slot_for(map, key);
    if (!slot->number_plus_one) {
        map->count++;
        *slot = (struct stow_map_slot){key, map->count};
    }
    return slot->number_plus_one - 1;
}
