/* accesses.h: from a trace's requests to what happens to each copy.
 *
 * A copy is of a whole object or, in a trace that logs offsets, of one block. Copies are numbered
 * densely. Here a new version, a write or a delete becomes one access for each copy that it ends,
 * so that policies need know nothing of objects, ranges or formats. */
#ifndef STOW_OPTIMIZER_CACHE_COPIES_ACCESSES_H
#define STOW_OPTIMIZER_CACHE_COPIES_ACCESSES_H

#include "optimizer/cache/pricing/route.h"
#include "workloads/traces/trace.h"

enum {
    STOW_SMALLEST_BLOCK_BYTES = 512,
    STOW_MOST_BLOCKS_IN_REQUEST = 1 << 23,
};

enum stow_access_kind {
    STOW_ACCESS_READ,
    /* A read of some part that the log does not name. A whole copy serves it, but it makes none. */
    STOW_ACCESS_BLIND_READ,
    STOW_ACCESS_WRITE, /* All of the copy's content is new. */
    STOW_ACCESS_PATCH, /* Some of it is. */
    STOW_ACCESS_DROP,
};

struct stow_copy_access {
    double time_s; /* From the trace's first event. */
    double share;  /* Of its request. */
    double asked_bytes;
    double bytes; /* Of the whole copy. */
    uint32_t copy;
    uint32_t object;
    uint16_t site;
    uint8_t kind; /* An enum stow_access_kind. */
    /* Of a drop: a new version is being uploaded in parts, and only a read will tell its size. */
    bool is_upload;
};

struct stow_access_settings {
    double block_bytes;
    bool fetches_whole; /* What would be a blind read fetches the whole object instead. */
    const struct stow_observer *observer;
    struct stow_part group; /* Only these of the trace's objects. */
};

/* Of the requests so far. */
struct stow_access_counts {
    double edge_hits; /* Left out: they never reached the origin. */
    double partial_reads;
    double partial_bytes;
    double uploaded_parts;
    bool guessed_object_size; /* Of a partial read. */
    bool guessed_block_size;  /* A block was taken as full, since its object's end is unknown. */
};

struct stow_accesses;

struct stow_accesses *stow_accesses_start(const struct stow_trace *trace,
                                          struct stow_access_settings settings,
                                          struct stow_arena *arena, struct stow_error *err);

/* The next batch, valid until the next call. False at the end, or after an error. */
bool stow_accesses_next(struct stow_accesses *source, const struct stow_copy_access **accesses,
                        size_t *count);

struct stow_access_counts stow_accesses_counts(const struct stow_accesses *source);

/* Whether the trace's objects are cached in blocks. */
bool stow_uses_blocks(const struct stow_trace *trace);

/* Fails unless the trace has the events, times and sizes that a cost needs. */
bool stow_require_costable(const struct stow_trace *trace, struct stow_error *err);

double stow_trace_span_s(const struct stow_trace *trace);

static inline bool stow_is_read(const struct stow_copy_access *access)
{
    return access->kind <= STOW_ACCESS_BLIND_READ;
}

static inline struct stow_demand stow_access_demand(const struct stow_copy_access *access,
                                                    const struct stow_billing *billing)
{
    struct stow_demand demand = stow_copy_demand(billing, access->bytes);
    demand.reads = access->share;
    demand.asked_bytes = access->asked_bytes;
    return demand;
}

#endif
