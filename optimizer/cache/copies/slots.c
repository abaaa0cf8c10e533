#include "optimizer/cache/copies/slots.h"

#include <string.h>

enum {
    /* Room doubles, but is zeroed only a little ahead, so that the rest takes no real memory. */
    ITEMS_AHEAD = 256
};

void stow_slots_grow(struct stow_slots *slots, size_t index, size_t item_bytes)
{
    size_t count = index + ITEMS_AHEAD;
    if (count > slots->capacity) {
        slots->items =
            stow_reserve(slots->arena, slots->items, count, item_bytes, &slots->capacity);
        stow_expect_random_access(slots->items, slots->capacity * item_bytes);
    }
    memset(slots->items + slots->count * item_bytes, 0, (count - slots->count) * item_bytes);
    slots->count = count;
}
