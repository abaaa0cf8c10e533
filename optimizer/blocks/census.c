/* What a whole pass over a trace's blocks finds. */
#include "optimizer/blocks/blocks.h"

static void count_read(const struct stow_access *access, struct stow_block_census *census)
{
    uint8_t flags = access->event->flags;
    census->reads++;
    census->unplaced_reads += access->pieces.count == 0;
    census->open_ended_reads += (flags & STOW_HAS_OFFSET) && !(flags & STOW_HAS_OBJECT_SIZE);
    census->siteless_reads += access->event->site == 0;
}

bool stow_blocks_census(const struct stow_trace *trace, uint64_t block_bytes,
                        struct stow_arena *arena, struct stow_block_census *census,
                        struct stow_error *err)
{
    *census = (struct stow_block_census){0};
    struct stow_arena *scratch = stow_arena_like(arena);
    STOW_LIST(uint64_t) largest = {0};
    struct stow_blocks *blocks = stow_blocks_start(trace, block_bytes, scratch, err);
    for (const struct stow_access *access; blocks && (access = stow_blocks_next(blocks));) {
        if (access->is_read) {
            count_read(access, census);
        } else if (access->event->op == STOW_READ) {
            census->edge_hits++;
        }
        for (size_t i = 0; i < access->pieces.count; i++) {
            const struct stow_piece *piece = &access->pieces.items[i];
            while (largest.count <= piece->block) {
                STOW_PUSH(scratch, &largest, 0);
            }
            if (piece->block_bytes > largest.items[piece->block]) {
                census->working_set_bytes +=
                    (double)(piece->block_bytes - largest.items[piece->block]);
                largest.items[piece->block] = piece->block_bytes;
            }
            if (piece->block_bytes > census->largest_block_bytes) {
                census->largest_block_bytes = piece->block_bytes;
            }
        }
    }
    stow_arena_free(scratch);
    if (stow_ok(err) && census->reads == 0) {
        return stow_fail(err, STOW_EINPUT,
                         "%s has no reads that reached the store, so there is nothing to cache",
                         stow_trace_facts(trace)->name);
    }
    return stow_ok(err);
}
