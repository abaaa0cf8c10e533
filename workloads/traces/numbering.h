/* numbering.h: dense numbers for the keys of objects. It does what base/map.h does, for hundreds of
 * millions of keys: in batches that hide the wait for memory, and in 24 to 40 bytes a key.
 * Start from `{.arena = arena}`. */
#ifndef STOW_WORKLOADS_TRACES_NUMBERING_H
#define STOW_WORKLOADS_TRACES_NUMBERING_H

#include "base/arena.h"
#include "workloads/traces/event.h"

struct stow_numbering_slot;

struct stow_numbering {
    struct stow_arena *arena;
    STOW_LIST(uint64_t) keys; /* By number. */
    struct stow_numbering_slot *slots;
    size_t capacity;
};

/* Sets the object of up to STOW_BATCH_EVENTS events from their keys. New keys count upwards. */
void stow_number_events(struct stow_numbering *numbering, const uint64_t *keys,
                        struct stow_event *events, size_t count);

/* Frees all but `keys`, which the caller may then change. Numbering can go on afterwards. */
void stow_numbering_rest(struct stow_numbering *numbering);

#endif
