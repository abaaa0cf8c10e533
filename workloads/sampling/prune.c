/* The paper sorts a block's accesses into solo, left, mid and right. Those counts follow from the
 * requests that cross each of its two edges: removing it ends one request for each access, and
 * leaves a request behind for each crossing. So a neighbour's update is to forget one edge.
 *
 * It also looks at every block for each removal, which takes quadratic time. Here the blocks are
 * ranked a fixed number of times, and each is judged again just before it goes. */
#include "workloads/sampling/prune.h"

#include "base/heap.h"

enum {
    RANKINGS = 64
};

static struct stow_sampled_block *block_before(const struct stow_pruning *pruning, size_t number)
{
    size_t before = stow_map_find(&pruning->table.numbers, pruning->table.blocks[number].key - 1);
    return before == STOW_ABSENT ? NULL : &pruning->table.blocks[before];
}

static void totals_without(const struct stow_pruning *pruning, size_t number,
                           struct stow_op_totals totals[STOW_FEATURE_OPS])
{
    const struct stow_sampled_block *before = block_before(pruning, number);
    for (size_t op = 0; op < STOW_FEATURE_OPS; op++) {
        const struct stow_block_use *use = &pruning->table.blocks[number].uses[op];
        struct stow_block_use inward = before ? before->uses[op] : (struct stow_block_use){0};
        totals[op] = pruning->totals[op];
        totals[op].requests += inward.onward_accesses + use->onward_accesses - use->accesses;
        totals[op].gap_s += inward.onward_gap_s + use->onward_gap_s - use->gap_s;
        totals[op].bytes -= use->bytes;
        totals[op].misaligned_bytes -= use->accesses * STOW_DISK_BLOCK_BYTES - use->bytes;
        totals[op].accesses -= use->accesses;
        totals[op].misses -= use->misses;
    }
}

void stow_remove_block(struct stow_pruning *pruning, size_t number)
{
    totals_without(pruning, number, pruning->totals);
    struct stow_sampled_block *before = block_before(pruning, number);
    for (size_t op = 0; op < STOW_FEATURE_OPS; op++) {
        pruning->table.blocks[number].uses[op] = (struct stow_block_use){0};
        if (before) {
            before->uses[op].onward_accesses = 0;
            before->uses[op].onward_gap_s = 0;
        }
    }
}

static double error_of(const struct stow_op_totals totals[STOW_FEATURE_OPS],
                       const struct stow_features *wanted)
{
    struct stow_features features = stow_features_of(totals);
    return stow_estimate_errors(&features, wanted).mean;
}

static double error_without(const struct stow_pruning *pruning, size_t number,
                            const struct stow_features *wanted)
{
    struct stow_op_totals totals[STOW_FEATURE_OPS];
    totals_without(pruning, number, totals);
    return error_of(totals, wanted);
}

/* Queues the blocks whose removal would help, by the change in error. One that is gone changes
 * nothing, and so is never queued again. */
static void rank_blocks(const struct stow_pruning *pruning, const struct stow_features *wanted,
                        struct stow_heap *queue)
{
    double error = error_of(pruning->totals, wanted);
    queue->count = 0;
    for (size_t number = 0; number < pruning->table.numbers.count; number++) {
        double change = error_without(pruning, number, wanted) - error;
        if (change < 0) {
            stow_heap_push(queue, (struct stow_heap_entry){change, number});
        }
    }
}

static void remove_best(struct stow_pruning *pruning, const struct stow_features *wanted,
                        struct stow_heap *queue, size_t until_count, struct stow_map *removed)
{
    while (queue->count > 0 && removed->count < until_count) {
        struct stow_heap_entry entry = stow_heap_pop(queue);
        double change =
            error_without(pruning, entry.value, wanted) - error_of(pruning->totals, wanted);
        if (change >= 0) {
            continue;
        }
        /* Going back only after losing half its promise bounds how often a block does. */
        if (change > entry.key / 2) {
            stow_heap_push(queue, (struct stow_heap_entry){change, entry.value});
            continue;
        }
        stow_map_add(removed, pruning->table.blocks[entry.value].key);
        stow_remove_block(pruning, entry.value);
    }
}

void stow_prune(struct stow_pruning *pruning, const struct stow_features *wanted,
                size_t most_blocks, struct stow_map *removed)
{
    struct stow_heap queue = {.arena = pruning->table.numbers.arena};
    for (size_t ranking = 1; ranking <= RANKINGS; ranking++) {
        /* The first removals move the features most, so rankings come thickest there. */
        size_t until_count = most_blocks * ranking * ranking / ((size_t)RANKINGS * RANKINGS);
        if (until_count <= removed->count) {
            continue;
        }
        rank_blocks(pruning, wanted, &queue);
        if (queue.count == 0) {
            return;
        }
        remove_best(pruning, wanted, &queue, until_count, removed);
    }
}
