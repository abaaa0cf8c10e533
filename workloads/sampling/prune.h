/* prune.h: BlkSample's second step, which takes blocks out of a sample to cut its error. */
#ifndef STOW_WORKLOADS_SAMPLING_PRUNE_H
#define STOW_WORKLOADS_SAMPLING_PRUNE_H

#include "workloads/sampling/meter.h"

/* A sample as its table of blocks. Both come from stow_measure_by_block(), following every block.
 */
struct stow_pruning {
    struct stow_block_table table;
    struct stow_op_totals totals[STOW_FEATURE_OPS];
};

/* Takes out the block of that number, in constant time. The totals stay exact, but for the misses,
 * which take no account of how other blocks' distances shrink, and the gaps of a sample that keeps
 * its times. */
void stow_remove_block(struct stow_pruning *pruning, size_t number);

/* Removes blocks while that brings the features nearer to `wanted`, but at most `most_blocks`. Adds
 * their keys to `removed`, in order. A feature that is NAN in `wanted` is left to chance. */
void stow_prune(struct stow_pruning *pruning, const struct stow_features *wanted,
                size_t most_blocks, struct stow_map *removed);

#endif
