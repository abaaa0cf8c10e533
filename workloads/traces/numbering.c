#include "workloads/traces/numbering.h"

#include <string.h>

#include "base/random.h"

enum {
    FEWEST_SLOTS = 4 * STOW_BATCH_EVENTS,
    PREFETCH_DISTANCE = 32,
};

struct __attribute__((packed)) stow_numbering_slot {
    uint64_t key;
    uint32_t number_plus_one; /* 0 marks an empty slot. */
};

static inline struct stow_numbering_slot *probe(struct stow_numbering_slot *slots, size_t mask,
                                                size_t at, uint64_t key)
{
    while (slots[at].key != key && slots[at].number_plus_one) {
        at = (at + 1) & mask;
    }
    return &slots[at];
}

void stow_numbering_rest(struct stow_numbering *numbering)
{
    stow_release(numbering->arena, numbering->slots);
    numbering->slots = NULL;
    numbering->capacity = 0;
}

/* The new table is filled from the list of keys, so the old one can go first. */
static void rebuild(struct stow_numbering *numbering, size_t wanted)
{
    stow_numbering_rest(numbering);
    size_t capacity = FEWEST_SLOTS;
    while (wanted > capacity / 4 * 3) {
        capacity *= 2;
    }
    struct stow_numbering_slot *slots =
        stow_resize(numbering->arena, NULL, capacity, sizeof *slots);
    stow_expect_random_access(slots, capacity * sizeof *slots);
    memset(slots, 0, capacity * sizeof *slots);
    const uint64_t *keys = numbering->keys.items;
    size_t count = numbering->keys.count;
    size_t mask = capacity - 1;
    for (size_t i = 0; i < count; i++) {
        if (i + PREFETCH_DISTANCE < count) {
            __builtin_prefetch(&slots[stow_mix(keys[i + PREFETCH_DISTANCE]) & mask], 1);
        }
        *probe(slots, mask, stow_mix(keys[i]) & mask, keys[i]) =
            (struct stow_numbering_slot){keys[i], (uint32_t)i + 1};
    }
    numbering->slots = slots;
    numbering->capacity = capacity;
}

void stow_number_events(struct stow_numbering *numbering, const uint64_t *keys,
                        struct stow_event *events, size_t count)
{
    size_t known = numbering->keys.count;
    if (!numbering->slots || known + count > numbering->capacity / 4 * 3) {
        rebuild(numbering, known + count);
    }
    numbering->keys.items = stow_reserve(numbering->arena, numbering->keys.items, known + count,
                                         sizeof *keys, &numbering->keys.capacity);
    struct stow_numbering_slot *slots = numbering->slots;
    size_t mask = numbering->capacity - 1;
    size_t homes[STOW_BATCH_EVENTS];
    for (size_t i = 0; i < count; i++) {
        homes[i] = stow_mix(keys[i]) & mask;
    }
    for (size_t i = 0; i < count; i++) {
        if (i + PREFETCH_DISTANCE < count) {
            const struct stow_numbering_slot *ahead = &slots[homes[i + PREFETCH_DISTANCE]];
            __builtin_prefetch(ahead, 1);
            __builtin_prefetch((const char *)(ahead + 1) + sizeof *ahead - 1, 1);
        }
        struct stow_numbering_slot *slot = probe(slots, mask, homes[i], keys[i]);
        if (!slot->number_plus_one) {
            numbering->keys.items[known++] = keys[i];
            *slot = (struct stow_numbering_slot){keys[i], (uint32_t)known};
        }
        events[i].object = slot->number_plus_one - 1;
    }
    numbering->keys.count = known;
}
