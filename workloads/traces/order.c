/* An external merge sort: runs are sorted by radix in memory, and then merged through a heap. */
#include "workloads/traces/order.h"

#include <string.h>

enum {
    DIGIT_BITS = 11,
    DIGITS = 1 << DIGIT_BITS,
};

const struct stow_order_limits stow_usual_order_limits = {.run_events = 1 << 17, .fan_in = 128};

/* Sorted stretches of one spool, back to back. */
struct runs {
    struct stow_spool *spool;
    STOW_LIST(uint64_t) ends;
};

struct entry {
    uint64_t rank;
    size_t index;
};

/* A whole number that sorts as the time does. */
static uint64_t rank_of(double time_s)
{
    uint64_t bits = 0;
    memcpy(&bits, &time_s, sizeof bits);
    return bits >> 63 ? ~bits : bits | UINT64_C(1) << 63;
}

/* Returns whichever of the two arrays ends up sorted. */
static struct entry *sort_entries(struct entry *entries, struct entry *spare, size_t count)
{
    uint64_t differing = 0;
    for (size_t i = 0; i < count; i++) {
        differing |= entries[i].rank ^ entries[0].rank;
    }
    while (differing) {
        int shift = __builtin_ctzll(differing);
        differing &= ~((uint64_t)(DIGITS - 1) << shift);
        size_t starts[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++) {
            starts[(entries[i].rank >> shift) % DIGITS + 1]++;
        }
        for (size_t digit = 1; digit < DIGITS; digit++) {
            starts[digit] += starts[digit - 1];
        }
        for (size_t i = 0; i < count; i++) {
            spare[starts[(entries[i].rank >> shift) % DIGITS]++] = entries[i];
        }
        struct entry *sorted = spare;
        spare = entries;
        entries = sorted;
    }
    return entries;
}

/* Gathers single events into whole batches. */
struct outlet {
    struct stow_spool *spool;
    size_t count;
    struct stow_event events[STOW_BATCH_EVENTS];
};

static inline void put_event(struct outlet *outlet, const struct stow_event *event)
{
    outlet->events[outlet->count++] = *event;
    if (outlet->count == STOW_BATCH_EVENTS) {
        stow_spool_append(outlet->spool, outlet->events, outlet->count);
        outlet->count = 0;
    }
}

static uint64_t end_run(struct outlet *outlet)
{
    stow_spool_append(outlet->spool, outlet->events, outlet->count);
    outlet->count = 0;
    return stow_spool_flush(outlet->spool);
}

static struct runs sort_runs(struct stow_spool *spool, size_t most, struct stow_arena *arena,
                             struct stow_error *err)
{
    struct stow_arena *scratch = stow_arena_like(arena);
    struct stow_event *events = STOW_NEW(scratch, struct stow_event, most);
    struct entry *entries = STOW_NEW(scratch, struct entry, 2 * most);
    struct outlet *outlet = STOW_NEW(scratch, struct outlet, 1);
    struct runs runs = {.spool = stow_spool_new(arena, err)};
    outlet->spool = runs.spool;
    struct stow_spool_cursor cursor =
        stow_spool_cursor(spool, 0, stow_spool_flush(spool), scratch, err);
    while (cursor.position < cursor.end && stow_ok(err)) {
        size_t count = 0;
        while (count + STOW_BATCH_EVENTS <= most && stow_spool_next(&cursor)) {
            memcpy(events + count, cursor.events, cursor.count * sizeof *events);
            count += cursor.count;
        }
        for (size_t i = 0; i < count; i++) {
            entries[i] = (struct entry){rank_of(events[i].time_s), i};
        }
        const struct entry *sorted = sort_entries(entries, entries + count, count);
        for (size_t i = 0; i < count; i++) {
            put_event(outlet, &events[sorted[i].index]);
        }
        STOW_PUSH(arena, &runs.ends, end_run(outlet));
    }
    stow_arena_free(scratch);
    return runs;
}

struct inlet {
    struct stow_spool_cursor cursor;
    size_t next;
};

static inline bool is_before(struct entry left, struct entry right)
{
    return left.rank < right.rank || (left.rank == right.rank && left.index < right.index);
}

static inline void sift_down(struct entry *heap, size_t count, size_t at)
{
    struct entry moved = heap[at];
    for (size_t child = 2 * at + 1; child < count; child = 2 * at + 1) {
        child += child + 1 < count && is_before(heap[child + 1], heap[child]);
        if (is_before(moved, heap[child])) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = moved;
}

static void merge(struct inlet *inlets, size_t inlet_count, struct entry *heap,
                  struct outlet *outlet)
{
    size_t count = 0;
    for (size_t i = 0; i < inlet_count; i++) {
        if (stow_spool_next(&inlets[i].cursor)) {
            heap[count++] = (struct entry){rank_of(inlets[i].cursor.events[0].time_s), i};
        }
    }
    for (size_t i = count; i-- > 0;) {
        sift_down(heap, count, i);
    }
    while (count > 0) {
        struct inlet *inlet = &inlets[heap[0].index];
        put_event(outlet, &inlet->cursor.events[inlet->next++]);
        if (inlet->next == inlet->cursor.count) {
            inlet->next = 0;
            stow_spool_next(&inlet->cursor);
        }
        if (inlet->cursor.count > 0) {
            heap[0].rank = rank_of(inlet->cursor.events[inlet->next].time_s);
        } else {
            heap[0] = heap[--count];
        }
        sift_down(heap, count, 0);
    }
}

static struct runs merge_runs(const struct runs *runs, size_t fan_in, struct stow_arena *arena,
                              struct stow_error *err)
{
    struct runs merged = {.spool = stow_spool_new(arena, err)};
    for (size_t first = 0; first < runs->ends.count; first += fan_in) {
        struct stow_arena *scratch = stow_arena_like(arena);
        size_t count = runs->ends.count - first < fan_in ? runs->ends.count - first : fan_in;
        struct inlet *inlets = STOW_NEW(scratch, struct inlet, count);
        for (size_t i = 0; i < count; i++) {
            size_t run = first + i;
            inlets[i].cursor = stow_spool_cursor(runs->spool, run ? runs->ends.items[run - 1] : 0,
                                                 runs->ends.items[run], scratch, err);
        }
        struct outlet *outlet = STOW_NEW(scratch, struct outlet, 1);
        outlet->spool = merged.spool;
        merge(inlets, count, STOW_NEW(scratch, struct entry, count), outlet);
        STOW_PUSH(arena, &merged.ends, end_run(outlet));
        stow_arena_free(scratch);
    }
    return merged;
}

struct stow_spool *stow_order_by_time(struct stow_spool *spool, struct stow_order_limits limits,
                                      const struct stow_arena *model, struct stow_error *err)
{
    struct stow_arena *arena = stow_arena_like(model);
    struct runs runs = sort_runs(spool, limits.run_events, arena, err);
    stow_spool_free(spool);
    while (runs.ends.count > 1) {
        struct runs merged = merge_runs(&runs, limits.fan_in, arena, err);
        stow_spool_free(runs.spool);
        runs = merged;
    }
    stow_arena_free(arena);
    return runs.spool;
}
