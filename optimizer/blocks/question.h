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
    const char *name; /* Of a spec's entry; NULL for a command's own answer. */
    const struct stow_trace *trace;
    struct stow_cache_size size;
    uint64_t block_bytes;
    double cache_usd_per_gib_month; /* NAN if unknown. */
    struct stow_plan *plan;
    cJSON *section;

    /* Set by stow_begin_block_answer(). */
    struct stow_block_census census;
    uint64_t cache_bytes;
};

/* Sizes the cache, and writes the name, the trace's summary, the sizes and the trace's warnings. */
bool stow_begin_block_answer(struct stow_block_question *question, struct stow_error *err);

/* A warning in the plan, under the entry's name if it has one. */
void stow_warn_of(const struct stow_block_question *question, const char *format, ...)
    STOW_PRINTF(2, 3);

/* Adds a line item, likewise. */
void stow_bill_for(const struct stow_block_question *question, struct stow_line_item item);

#endif
