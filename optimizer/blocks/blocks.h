/* blocks.h: an uncut trace as a cache of blocks sees it, one request at a time.
 *
 * The trace reader can cut requests too, but then forgets which blocks belong to one object. The
 * planners that simulate a cache need that: a write makes all of an object's blocks stale, and a
 * prefetcher names blocks that nobody has read yet.
 *
 *     struct stow_blocks *blocks = stow_blocks_start(trace, block_bytes, arena, err);
 *     for (const struct stow_access *access; (access = stow_blocks_next(blocks));) { ... }
 *     return stow_ok(err);
 *
 * Blocks are numbered densely as they turn up, and all that is known of them comes from the
 * requests so far. Memory grows with blocks and not with requests. */
#ifndef STOW_OPTIMIZER_BLOCKS_BLOCKS_H
#define STOW_OPTIMIZER_BLOCKS_BLOCKS_H

#include "base/random.h"
#include "workloads/traces/trace.h"

#define STOW_NO_BLOCK UINT32_MAX
/* As a block size: every object is one block. */
#define STOW_WHOLE_OBJECTS UINT64_MAX
#define STOW_BLOCK_SIZES STOW_WHOLE(512, 0x1p40)

enum {
    STOW_MOST_BLOCKS = 20000000,
    STOW_MOST_BLOCKS_A_REQUEST = 4000000,
};

struct stow_block_address {
    uint32_t object;
    uint64_t index; /* Within the object. */
};

/* For a stow_map. */
static inline uint64_t stow_address_key(struct stow_block_address address)
{
    return stow_mix(address.object) + address.index;
}

struct stow_piece {
    uint32_t block;
    uint64_t wanted_bytes;
    uint64_t block_bytes; /* What a miss fetches and a copy takes; at least 1. */
};

/* Valid until the next call of stow_blocks_next(). */
struct stow_access {
    const struct stow_event *event;
    /* The blocks whose copies must go first: after a write, a delete or a change of size. */
    STOW_LIST(uint32_t) stale;
    /* Of a read, in order. A part read at an unknown offset has none, and passes every cache. */
    STOW_LIST(struct stow_piece) pieces;
    bool is_read; /* False for a read that a CDN's edge answered. */
};

struct stow_blocks;

/* NULL if the error is set. */
struct stow_blocks *stow_blocks_start(const struct stow_trace *trace, uint64_t block_bytes,
                                      struct stow_arena *arena, struct stow_error *err);
/* NULL at the end, or on an error. */
const struct stow_access *stow_blocks_next(struct stow_blocks *blocks);

struct stow_block_address stow_blocks_address(const struct stow_blocks *blocks, uint32_t block);

/* What fetching a block would bring now. False if the object is known to end before it, or is
 * deleted. */
bool stow_blocks_piece_at(struct stow_blocks *blocks, struct stow_block_address address,
                          struct stow_piece *piece);

/* What a whole pass finds. It sizes a cache and divides a trace; no policy may read it. */
struct stow_block_census {
    uint64_t reads;
    uint64_t edge_hits;        /* Not among the reads. */
    uint64_t unplaced_reads;   /* Of a part, at an unknown offset. */
    uint64_t open_ended_reads; /* At an offset, in an object of unknown size. */
    uint64_t siteless_reads;
    uint64_t largest_block_bytes;
    double working_set_bytes; /* Every block that is read, at its largest. */
};

bool stow_blocks_census(const struct stow_trace *trace, uint64_t block_bytes,
                        struct stow_arena *arena, struct stow_block_census *census,
                        struct stow_error *err);

#endif
