/* event.h: one request, as planners see it. */
#ifndef STOW_WORKLOADS_TRACES_EVENT_H
#define STOW_WORKLOADS_TRACES_EVENT_H

#include <stddef.h>
#include <stdint.h>

enum stow_op {
    STOW_READ,
    STOW_WRITE,
    STOW_DELETE,
};

enum stow_event_flag {
    /* `offset_bytes` was logged. Without it the field is 0. */
    STOW_HAS_OFFSET = 1,
    /* `object_bytes` was logged, so a change in it is a new version. Without it the field is 0. */
    STOW_HAS_OBJECT_SIZE = 2,
    /* Only part of the object moved. Without STOW_HAS_OFFSET, nobody knows which part. */
    STOW_PARTIAL = 4,
    /* A CDN answered from its edge, and the request never reached the origin. */
    STOW_EDGE_HIT = 8,
    /* In a trace cut into blocks: a further block of the same request as the event before. */
    STOW_CONTINUES = 16,
};

struct stow_event {
    double time_s;       /* Unix time, or from the trace's own zero; stretched by the time scale. */
    uint64_t size_bytes; /* Bytes moved. May be 0. */
    uint64_t offset_bytes;
    uint64_t object_bytes;
    uint32_t object; /* Below the trace's object_count. */
    uint32_t reader; /* Who asked: below reader_count. 0 is "not logged". */
    uint16_t site;   /* The region or rack that asked: below site_count. 0 is "not logged". */
    uint8_t op;      /* An enum stow_op. */
    uint8_t flags;   /* Of enum stow_event_flag. */
    uint32_t unused; /* Named so that it is 0, and packs to nothing. */
};

enum {
    STOW_BATCH_EVENTS = 1024
};

/* From 1 to STOW_BATCH_EVENTS events. */
struct stow_batch {
    const struct stow_event *events;
    size_t count;
};

/* The room that a copy of the event's object takes, as far as this event tells. */
static inline uint64_t stow_held_bytes(const struct stow_event *event)
{
    return event->flags & STOW_HAS_OBJECT_SIZE ? event->object_bytes : event->size_bytes;
}

#endif
