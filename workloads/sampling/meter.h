/* meter.h: measuring the features of what a sieve lets through, in two passes: one to number the
 * items and learn the working set, and one to count. Memory is bounded: of more than
 * STOW_MOST_METERED_ITEMS, the miss ratios follow a share picked by hash. */
#ifndef STOW_WORKLOADS_SAMPLING_METER_H
#define STOW_WORKLOADS_SAMPLING_METER_H

#include "workloads/sampling/features.h"
#include "workloads/sampling/sieve.h"

enum {
    STOW_MOST_METERED_ITEMS = 4000000
};

/* The reads or the writes of one block. */
struct stow_block_use {
    double accesses;
    double bytes;
    double gap_s; /* The gaps before their requests, summed. */
    double misses;
    double onward_accesses; /* Those whose request goes on into the next block, and their gaps. */
    double onward_gap_s;
};

struct stow_sampled_block {
    uint64_t key;
    struct stow_block_use uses[STOW_FEATURE_OPS];
};

struct stow_block_table {
    struct stow_map numbers; /* By key. */
    struct stow_sampled_block *blocks;
};

bool stow_measure(const struct stow_sieve *sieve, struct stow_arena *arena,
                  struct stow_measures *measures, struct stow_error *err);

/* The same for a block trace, with each followed block's part in the totals. */
bool stow_measure_by_block(const struct stow_sieve *sieve, struct stow_arena *arena,
                           struct stow_measures *measures, struct stow_block_table *table,
                           struct stow_error *err);

#endif
