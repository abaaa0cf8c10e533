/* Each touch takes the next slot of a long row, so the row is the LRU stack with its top at the
 * end, and a distance is the bytes from the object's slot onwards. A tree with eight branches to a
 * cache line gives the bytes before a slot as the sum of one entry on each level. Freeing a slot
 * subtracts from the entries to its right on the same path, which vectors do without a branch. When
 * the row is full, the slots still in use close up.
 *
 * An object that shrinks or is removed does not bring evicted ones back. So its bytes stay in the
 * stack as a hole, and later touches fill the topmost holes before they push anything down. */
#include "workloads/curves/reuse.h"

#include <stdbool.h>
#include <string.h>

enum {
    BRANCH_BITS = 3,
    BRANCHES = 1 << BRANCH_BITS,
    LINE_BYTES = BRANCHES * sizeof(uint64_t),
    /* The last entry of a leaf is no slot. It marks where the one before ends, so that a slot's
     * size is always the difference of two neighbours. */
    SLOTS_IN_LEAF = BRANCHES - 1,
    MOST_LEVELS = 11,
    FEWEST_SLOTS = 4096,
    NO_SLOT = 0, /* Slot 0 is never used. */
    /* Two stages, since a slot's number must have arrived before its leaf can be asked for. */
    SLOT_PREFETCH_DISTANCE = 32,
    PREFETCH_DISTANCE = 12,
};

typedef uint64_t half_line __attribute__((vector_size(LINE_BYTES / 2), may_alias));
typedef half_line unaligned_half_line __attribute__((aligned(sizeof(uint64_t))));

/* Into each version of a batch, to be compiled for that one's processor. */
#define INLINED static inline __attribute__((always_inline))

struct stow_reuse {
    struct stow_arena *arena;
    uint32_t *slot_of; /* By object. */
    size_t object_count;

    void *memory;
    uint64_t *levels[MOST_LEVELS]; /* The leaves first. */
    size_t level_count;
    size_t slot_limit;
    size_t next_slot;
    uint64_t added_bytes; /* Since the row was last closed up. */
    uint64_t stack_bytes; /* Holes included. */

    STOW_LIST(uint32_t) holes; /* A heap of slots, with the topmost first. */
};

#define ALL UINT64_MAX
/* Read from index 7 - i, it picks the entries to the right of entry i. */
static const uint64_t right_masks[2 * BRANCHES - 1] = {0,   0,   0,   0,   0,   0,   0,  0,
                                                       ALL, ALL, ALL, ALL, ALL, ALL, ALL};

static inline uint64_t slot_bytes(const struct stow_reuse *reuse, size_t slot)
{
    return reuse->levels[0][slot + 1] - reuse->levels[0][slot];
}

/* Takes `bytes` out of a slot, and returns the bytes before it. */
INLINED uint64_t shrink_slot(struct stow_reuse *reuse, size_t slot, uint64_t bytes)
{
    uint64_t before = 0;
    half_line amount = {bytes, bytes, bytes, bytes};
    size_t level_count = reuse->level_count;
    for (size_t level = 0; level < level_count; level++, slot >>= BRANCH_BITS) {
        uint64_t *entries = reuse->levels[level];
        half_line *line = (half_line *)(entries + (slot & ~(size_t)(BRANCHES - 1)));
        const uint64_t *masks = right_masks + (BRANCHES - 1 - slot % BRANCHES);
        before += entries[slot];
        line[0] -= amount & *(const unaligned_half_line *)masks;
        line[1] -= amount & *(const unaligned_half_line *)(masks + BRANCHES / 2);
    }
    reuse->stack_bytes -= bytes;
    return before;
}

static inline size_t slot_after(size_t slot)
{
    return slot + (slot % BRANCHES == SLOTS_IN_LEAF - 1 ? 2 : 1);
}

/* Entries already hold what was freed before them, so the bytes ever added complete them. */
static inline uint32_t append_slot(struct stow_reuse *reuse, uint64_t bytes)
{
    size_t slot = reuse->next_slot;
    uint64_t *leaves = reuse->levels[0];
    if (slot % BRANCHES == 0) {
        leaves[slot] += reuse->added_bytes;
    }
    reuse->added_bytes += bytes;
    reuse->stack_bytes += bytes;
    leaves[slot + 1] += reuse->added_bytes;
    reuse->next_slot = slot_after(slot);
    return (uint32_t)slot;
}

static size_t whole_lines(size_t entries)
{
    return (entries + BRANCHES - 1) / BRANCHES * BRANCHES;
}

/* Starts an empty row with room for at least `slots`. */
static void start_row(struct stow_reuse *reuse, size_t slots)
{
    reuse->slot_limit = whole_lines((slots + FEWEST_SLOTS) / SLOTS_IN_LEAF * BRANCHES);
    if (reuse->slot_limit > UINT32_MAX) {
        stow_arena_exhausted(reuse->arena);
    }
    size_t starts[MOST_LEVELS];
    size_t total = 0;
    reuse->level_count = 0;
    for (size_t entries = reuse->slot_limit; entries > 1;
         entries = whole_lines(entries) / BRANCHES) {
        starts[reuse->level_count++] = total;
        total += whole_lines(entries);
    }
    reuse->memory = stow_resize(reuse->arena, reuse->memory, total + BRANCHES, sizeof(uint64_t));
    char *aligned = (char *)reuse->memory + (LINE_BYTES - (uintptr_t)reuse->memory % LINE_BYTES);
    stow_expect_random_access(aligned, total * sizeof(uint64_t));
    memset(aligned, 0, total * sizeof(uint64_t));
    for (size_t level = 0; level < reuse->level_count; level++) {
        reuse->levels[level] = (uint64_t *)aligned + starts[level];
    }
    reuse->next_slot = NO_SLOT + 1;
    reuse->added_bytes = 0;
    reuse->stack_bytes = 0;
}

static void push_hole(struct stow_reuse *reuse, uint32_t slot)
{
    STOW_PUSH(reuse->arena, &reuse->holes, slot);
    uint32_t *heap = reuse->holes.items;
    size_t at = reuse->holes.count - 1;
    for (; at > 0 && heap[(at - 1) / 2] < slot; at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
    }
    heap[at] = slot;
}

static void pop_hole(struct stow_reuse *reuse)
{
    uint32_t *heap = reuse->holes.items;
    size_t count = --reuse->holes.count;
    uint32_t moved = heap[count];
    size_t at = 0;
    for (size_t child = 1; child < count; child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1] > heap[child];
        if (heap[child] < moved) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = moved;
}

static void fill_holes(struct stow_reuse *reuse, uint64_t bytes)
{
    while (bytes > 0 && reuse->holes.count > 0) {
        uint32_t slot = reuse->holes.items[0];
        uint64_t room = slot_bytes(reuse, slot);
        uint64_t filled = room < bytes ? room : bytes;
        shrink_slot(reuse, slot, filled);
        bytes -= filled;
        if (filled == room) {
            pop_hole(reuse);
        }
    }
}

/* Sixty-four slots, while the row is closed up. */
struct group {
    uint64_t objects; /* A bit for each slot that has one. */
    uint64_t holes;
    uint64_t kept;
    size_t kept_before;
};

/* Lists the sizes of the slots to keep. Holes that touch become one, and those at the bottom of the
 * stack go, so there are never more holes than objects. */
static size_t list_kept(const struct stow_reuse *reuse, struct group *groups, uint64_t *sizes)
{
    size_t count = 0;
    bool after_object = false;
    for (size_t g = 0; g <= reuse->slot_limit / 64; g++) {
        struct group *group = &groups[g];
        group->kept_before = count;
        for (uint64_t left = group->objects | group->holes; left; left &= left - 1) {
            size_t bit = (size_t)__builtin_ctzll(left);
            bool is_object = group->objects >> bit & 1;
            uint64_t bytes = slot_bytes(reuse, g * 64 + bit);
            if (is_object || after_object) {
                group->kept |= UINT64_C(1) << bit;
                sizes[count++] = bytes;
            } else if (count > 0) {
                sizes[count - 1] += bytes;
            }
            after_object = is_object;
        }
    }
    return count;
}

INLINED uint32_t slot_when_closed(const struct group *groups, uint32_t slot)
{
    const struct group *group = &groups[slot / 64];
    uint64_t earlier = group->kept & ((UINT64_C(1) << slot % 64) - 1);
    size_t rank = NO_SLOT + 1 + group->kept_before + (size_t)__builtin_popcountll(earlier);
    return (uint32_t)(rank + rank / SLOTS_IN_LEAF);
}

INLINED void close_up(struct stow_reuse *reuse)
{
    struct stow_arena *scratch = stow_arena_like(reuse->arena);
    struct group *groups = STOW_NEW(scratch, struct group, reuse->slot_limit / 64 + 1);
    for (size_t i = 0; i < reuse->object_count; i++) {
        groups[reuse->slot_of[i] / 64].objects |= UINT64_C(1) << reuse->slot_of[i] % 64;
    }
    groups[0].objects &= ~(UINT64_C(1) << NO_SLOT);
    size_t hole_count = reuse->holes.count;
    uint32_t *holes = stow_copy(scratch, reuse->holes.items, hole_count, sizeof *holes);
    for (size_t i = 0; i < hole_count; i++) {
        groups[holes[i] / 64].holes |= UINT64_C(1) << holes[i] % 64;
    }
    uint64_t *sizes = stow_resize(scratch, NULL, reuse->object_count + hole_count, sizeof *sizes);
    size_t count = list_kept(reuse, groups, sizes);

    start_row(reuse, count + (count > reuse->object_count ? count : reuse->object_count));
    for (size_t i = 0; i < count; i++) {
        append_slot(reuse, sizes[i]);
    }
    for (size_t i = 0; i < reuse->object_count; i++) {
        if (i + SLOT_PREFETCH_DISTANCE < reuse->object_count) {
            __builtin_prefetch(&groups[reuse->slot_of[i + SLOT_PREFETCH_DISTANCE] / 64]);
        }
        uint32_t slot = reuse->slot_of[i];
        reuse->slot_of[i] = slot == NO_SLOT ? NO_SLOT : slot_when_closed(groups, slot);
    }
    reuse->holes.count = 0;
    for (size_t i = 0; i < hole_count; i++) {
        if (groups[holes[i] / 64].kept >> holes[i] % 64 & 1) {
            push_hole(reuse, slot_when_closed(groups, holes[i]));
        }
    }
    stow_arena_free(scratch);
}

static void grow_objects(struct stow_reuse *reuse, size_t wanted)
{
    size_t old_count = reuse->object_count;
    reuse->slot_of = stow_reserve(reuse->arena, reuse->slot_of, wanted, sizeof *reuse->slot_of,
                                  &reuse->object_count);
    stow_expect_random_access(reuse->slot_of, reuse->object_count * sizeof *reuse->slot_of);
    memset(reuse->slot_of + old_count, 0,
           (reuse->object_count - old_count) * sizeof *reuse->slot_of);
}

struct stow_reuse *stow_reuse_new(struct stow_arena *arena, size_t object_count)
{
    struct stow_reuse *reuse = STOW_NEW(arena, struct stow_reuse, 1);
    reuse->arena = arena;
    grow_objects(reuse, object_count);
    start_row(reuse, 2 * object_count);
    return reuse;
}

INLINED void apply_touch(struct stow_reuse *reuse, struct stow_touch *touch)
{
    if (reuse->next_slot >= reuse->slot_limit) {
        close_up(reuse);
    }
    uint32_t slot = reuse->slot_of[touch->object];
    bool stays = touch->size_bytes != STOW_REMOVE;
    touch->distance = STOW_COLD;
    touch->former_bytes = 0;
    if (slot != NO_SLOT) {
        touch->former_bytes = slot_bytes(reuse, slot);
        /* The usual case: the object would fill its own hole at once. */
        bool leaves_hole =
            reuse->holes.count > 0 || !stays || touch->size_bytes < touch->former_bytes;
        uint64_t stack_bytes = reuse->stack_bytes;
        touch->distance =
            stack_bytes - shrink_slot(reuse, slot, leaves_hole ? 0 : touch->former_bytes);
        if (leaves_hole) {
            push_hole(reuse, slot);
        }
    }
    if (stays && reuse->holes.count > 0) {
        fill_holes(reuse, touch->size_bytes);
    }
    reuse->slot_of[touch->object] = stays ? append_slot(reuse, touch->size_bytes) : NO_SLOT;
}

INLINED void apply_batch(struct stow_reuse *reuse, struct stow_touch *touches, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (touches[i].object >= reuse->object_count) {
            grow_objects(reuse, (size_t)touches[i].object + 1);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (i + SLOT_PREFETCH_DISTANCE < count) {
            __builtin_prefetch(&reuse->slot_of[touches[i + SLOT_PREFETCH_DISTANCE].object], 1);
        }
        if (i + PREFETCH_DISTANCE < count) {
            size_t slot = reuse->slot_of[touches[i + PREFETCH_DISTANCE].object];
            __builtin_prefetch(&reuse->levels[0][slot], 1);
            __builtin_prefetch(&reuse->levels[1][slot >> BRANCH_BITS], 1);
            __builtin_prefetch(&reuse->levels[2][slot >> 2 * BRANCH_BITS], 1);
        }
        apply_touch(reuse, &touches[i]);
    }
}

void stow_reuse_batch_portably(struct stow_reuse *reuse, struct stow_touch *touches, size_t count)
{
    apply_batch(reuse, touches, count);
}

#ifdef __x86_64__
__attribute__((target("avx2,bmi,bmi2,popcnt"))) static void
apply_with_avx2(struct stow_reuse *reuse, struct stow_touch *touches, size_t count)
{
    apply_batch(reuse, touches, count);
}
#endif

void stow_reuse_batch(struct stow_reuse *reuse, struct stow_touch *touches, size_t count)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
        apply_with_avx2(reuse, touches, count);
        return;
    }
#endif
    stow_reuse_batch_portably(reuse, touches, count);
}

uint64_t stow_reuse_touch(struct stow_reuse *reuse, uint32_t object, uint64_t size_bytes)
{
    struct stow_touch touch = {.object = object, .size_bytes = size_bytes};
    stow_reuse_batch(reuse, &touch, 1);
    return touch.distance;
}
