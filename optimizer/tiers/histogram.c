/* Flushes follow Thompson and Smith's "dirty level": a block that was written is still dirty in
 * just those caches that have held it ever since, so the largest distance since its last write
 * says in which caches the next write costs no further flush. */
#include "optimizer/tiers/histogram.h"

#include <math.h>

#include "workloads/curves/reuse.h"

struct counter {
    struct stow_reuse *reuse;
    double units_per_block; /* A sampled block stands for several. */
    size_t cold_units;      /* The bin past every size. */
    /* By the smallest size that serves them: accesses, and writes whose flush is saved. */
    struct stow_tier_misses *bins;
    uint32_t *dirty_from_units; /* By block; 0 if it is clean. */
};

static uint32_t units_for(const struct counter *counter, uint64_t distance_blocks)
{
    if (distance_blocks == STOW_COLD) {
        return (uint32_t)counter->cold_units;
    }
    /* The allowance keeps a distance that is a whole number of units from rounding up. */
    return (uint32_t)fmax(1, ceil((double)distance_blocks * counter->units_per_block - 1e-9));
}

static void count_access(struct counter *counter, const struct stow_event *event, uint32_t units)
{
    uint32_t *dirty_from = &counter->dirty_from_units[event->object];
    if (*dirty_from > 0 && units > *dirty_from) {
        *dirty_from = units;
    }
    if (event->op == STOW_READ) {
        counter->bins[units].reads++;
        return;
    }
    if (*dirty_from > 0) {
        counter->bins[*dirty_from].flushes++;
    }
    *dirty_from = event->op == STOW_WRITE;
    counter->bins[units].writes += event->op == STOW_WRITE;
}

static void count_batch(struct counter *counter, struct stow_batch batch)
{
    struct stow_touch touches[STOW_BATCH_EVENTS];
    for (size_t i = 0; i < batch.count; i++) {
        const struct stow_event *event = &batch.events[i];
        touches[i] = (struct stow_touch){.object = event->object,
                                         .size_bytes = event->op == STOW_DELETE ? STOW_REMOVE : 1};
    }
    stow_reuse_batch(counter->reuse, touches, batch.count);
    for (size_t i = 0; i < batch.count; i++) {
        count_access(counter, &batch.events[i], units_for(counter, touches[i].distance));
    }
}

/* A sample's error lies mostly in whether it caught the few hottest blocks, which hit at any size.
 * So misses are scaled up, and hits are whatever is left of the true totals (as in SHARDS). */
static void sum_misses(const struct counter *counter, const struct stow_trace_facts *facts,
                       struct stow_tier_histogram *histogram)
{
    struct stow_tier_misses left = {0};
    for (size_t units = 1; units <= counter->cold_units; units++) {
        left.reads += counter->bins[units].reads;
        left.writes += counter->bins[units].writes;
    }
    left.flushes = left.writes;
    double reads = (double)facts->unsampled_events[STOW_READ];
    double writes = (double)facts->unsampled_events[STOW_WRITE];
    histogram->misses[0] = (struct stow_tier_misses){reads, writes, writes, 0};
    for (size_t units = 1; units <= histogram->most_units; units++) {
        left.reads -= counter->bins[units].reads;
        left.writes -= counter->bins[units].writes;
        left.flushes -= counter->bins[units].flushes;
        const struct stow_tier_misses *smaller = &histogram->misses[units - 1];
        struct stow_tier_misses *misses = &histogram->misses[units];
        misses->reads = fmin(reads, left.reads / facts->sample_rate);
        misses->writes = fmin(writes, left.writes / facts->sample_rate);
        misses->flushes = fmin(writes, left.flushes / facts->sample_rate);
        misses->enough_units = misses->reads < smaller->reads ? units : smaller->enough_units;
    }
}

bool stow_tier_histogram_of(const struct stow_trace *trace, uint64_t unit_bytes,
                            struct stow_arena *arena, struct stow_tier_histogram *histogram,
                            struct stow_error *err)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    double block_bytes = STOW_DISK_BLOCK_BYTES / facts->sample_rate;
    double working_set_bytes = (double)facts->object_count * block_bytes;
    while (working_set_bytes / (double)unit_bytes > STOW_MOST_TIER_UNITS) {
        unit_bytes *= 2;
    }
    size_t most_units = (size_t)fmax(1, ceil(working_set_bytes / (double)unit_bytes));
    *histogram = (struct stow_tier_histogram){
        .unit_bytes = unit_bytes,
        .working_set_bytes = working_set_bytes,
        .misses = STOW_NEW(arena, struct stow_tier_misses, most_units + 1),
        .most_units = most_units,
    };
    struct stow_arena *scratch = stow_arena_like(arena);
    struct counter counter = {
        .reuse = stow_reuse_new(scratch, facts->object_count),
        .units_per_block = block_bytes / (double)unit_bytes,
        .cold_units = most_units + 1,
        .bins = STOW_NEW(scratch, struct stow_tier_misses, most_units + 2),
        .dirty_from_units = STOW_NEW(scratch, uint32_t, facts->object_count),
    };
    struct stow_pass *pass = stow_pass_start(trace, scratch, err);
    for (struct stow_batch batch; stow_pass_next(pass, &batch);) {
        count_batch(&counter, batch);
    }
    sum_misses(&counter, facts, histogram);
    stow_arena_free(scratch);
    return stow_ok(err);
}
