/* question.h: what the planners that simulate a cache of blocks are all asked, and the part of the
 * answer that they all give. */
#ifndef STOW_OPTIMIZER_BLOCKS_QUESTION_H
#define STOW_OPTIMIZER_BLOCKS_QUESTION_H

#include "optimizer/blocks/blocks.h"
#include "optimizer/plan.h"

#define STOW_CACHE_SIZE_HINT                                                                       \
    "a size up to 1024TiB, such as 64GiB, or a share of the working set, such as 5%"

/* One of the two is above 0. */
struct stow_cache_size {
    double bytes;
    double share;
};

bool stow_parse_cache_size(const char *text, struct stow_arena *arena,
                           struct stow_cache_size *size);

struct stow_block_question {
    const struct stow_trace *trace;
    struct stow_cache_size size;
    uint64_t block_bytes;
    double cache_usd_per_gib_month; /* NAN if unknown. */
    struct stow_plan *plan;
    bool is_in_spec; /* Where costs that are left out would be missed from a total. */

    /* Set by stow_begin_block_answer(). */
    struct stow_block_census census;
    uint64_t cache_bytes;
};

/* Sizes the cache, and writes the trace's summary, the sizes and the trace's warnings. */
bool stow_begin_block_answer(struct stow_block_question *question, struct stow_error *err);

/* Bills `count` caches if their price is known. `region` may be NULL. */
void stow_bill_caches(const struct stow_block_question *question, const char *part, size_t count,
                      const char *region);

#endif
