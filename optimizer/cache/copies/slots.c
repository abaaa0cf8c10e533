#include "optimizer/cache/copies/slots.h"

#include <assert.h>
#include <stdint.h>
#include <string.h>

enum {
    /* Room doubles, but is zeroed only a little ahead, so that the rest takes no real memory. */
    ITEMS_AHEAD = 256,
};

static void make_room(struct stow_slots *slots, size_t count, size_t item_bytes)
{
    assert(slots->block || !slots->items);
    slots->stride_bytes = item_bytes;
    size_t old_offset = slots->block ? (size_t)(slots->items - slots->block) : 0;
    slots->capacity = count + ITEMS_AHEAD;
    slots->block =
        stow_resize(slots->arena, slots->block, slots->capacity + STOW_LINE_BYTES, item_bytes);
    slots->items = slots->block + (STOW_LINE_BYTES - (uintptr_t)slots->block % STOW_LINE_BYTES);
    stow_expect_random_access(slots->items, slots->capacity * item_bytes);
    if (slots->items != slots->block + old_offset) {
        memmove(slots->items, slots->block + old_offset, slots->count * item_bytes);
    }
}

void stow_slots_grow(struct stow_slots *slots, size_t index, size_t item_bytes)
{
    size_t count = index + ITEMS_AHEAD;
    if (count > slots->capacity) {
        make_room(slots, index > 2 * slots->capacity ? index : 2 * slots->capacity, item_bytes);
    }
    memset(slots->items + slots->count * item_bytes, 0, (count - slots->count) * item_bytes);
    slots->count = count;
}
