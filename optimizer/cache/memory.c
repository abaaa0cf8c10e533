#include "optimizer/cache/memory.h"

#include <math.h>

#include "workloads/curves/reuse.h"

enum {
    BINS_BETWEEN_POINTS = 8
};

struct stow_timings *stow_timings_new(bool is_in_memory, struct stow_arena *arena)
{
    struct stow_timings *timings = STOW_NEW(arena, struct stow_timings, 1);
    timings->is_in_memory = is_in_memory;
    return timings;
}

static void add_relief(struct stow_timings *timings, enum stow_serving serving,
                       const struct stow_copy_access *read, uint64_t distance_bytes,
                       double saved_ms)
{
    struct stow_demand demand = stow_access_demand(read, &(struct stow_billing){0});
    struct stow_usage fetch = {.fetches = 1, .fetched_bytes = read->bytes};
    if (serving == STOW_SERVED_BY_PASS && read->kind == STOW_ACCESS_READ) {
        stow_usage_add(&timings->sums.extra, fetch, 1);
        stow_usage_add(&timings->sums.extra, stow_pass_usage(&demand), -1);
    }
    if (distance_bytes == STOW_COLD) {
        return;
    }
    size_t bin = stow_reuse_bin_of((double)distance_bytes);
    timings->sums.bins[bin].ms += saved_ms;
    if (serving != STOW_SERVED_BY_FILL) {
        stow_usage_add(&timings->sums.bins[bin].usage,
                       serving == STOW_SERVED_BY_HIT ? stow_hit_usage(&demand) : fetch, 1);
    }
}

void stow_timings_add(struct stow_timings *const *timings, const enum stow_serving *servings,
                      size_t count, const struct stow_latencies *latencies,
                      const struct stow_copy_access *read, uint64_t distance_bytes)
{
    /* A request that spans blocks takes the mean of its blocks' times, each for its whole size. */
    double from_ms[STOW_SERVED_FROM_COUNT];
    for (size_t from = 0; from < STOW_SERVED_FROM_COUNT; from++) {
        from_ms[from] =
            read->share *
            stow_latency_at(&latencies->from[from], read->asked_bytes / read->share).mean_ms;
    }
    for (size_t i = 0; i < count; i++) {
        double hit_ms =
            from_ms[timings[i]->is_in_memory ? STOW_FROM_MEMORY : STOW_FROM_LOCAL_STORE];
        double ms = servings[i] == STOW_SERVED_BY_HIT ? hit_ms : from_ms[STOW_FROM_REMOTE_STORE];
        timings[i]->sums.reads += read->share;
        timings[i]->sums.ms += ms;
        if (!timings[i]->is_in_memory) {
            add_relief(timings[i], servings[i], read, distance_bytes,
                       ms - from_ms[STOW_FROM_MEMORY]);
        }
    }
}

/* No larger tier would serve another read. */
static size_t end_bin_of(const struct stow_timings *timings)
{
    size_t end_bin = STOW_REUSE_BINS;
    while (end_bin > 0 && timings->sums.bins[end_bin - 1].ms == 0) {
        end_bin--;
    }
    return end_bin;
}

static double mean_ms(const struct stow_timings *timings, double saved_ms)
{
    return timings->sums.reads > 0 ? (timings->sums.ms - saved_ms) / timings->sums.reads : 0;
}

struct stow_memory_tier stow_memory_tier(const struct stow_timings *timings, double target_ms,
                                         const struct stow_nodes *nodes)
{
    struct stow_memory_tier tier = {.without_ms = mean_ms(timings, 0)};
    tier.mean_latency_ms = tier.without_ms;
    size_t end_bin = end_bin_of(timings);
    double saved_ms = 0;
    for (size_t bin = 0; bin < end_bin && tier.mean_latency_ms > target_ms; bin++) {
        saved_ms += timings->sums.bins[bin].ms;
        stow_usage_add(&tier.change, timings->sums.bins[bin].usage, -1);
        tier.mean_latency_ms = mean_ms(timings, saved_ms);
        tier.size_bytes = stow_reuse_edge(bin);
        tier.offer = nodes ? stow_nodes_offer(nodes, bin) : NULL;
    }
    if (tier.size_bytes > 0) {
        stow_usage_add(&tier.change, timings->sums.extra, 1);
    }
    tier.meets_target = tier.mean_latency_ms <= target_ms;
    return tier;
}

static void put_point(cJSON *points, double size_bytes, double latency_ms)
{
    cJSON *point = stow_put_object(points, NULL);
    stow_put_number(point, "size_bytes", size_bytes);
    stow_put_number(point, "mean_latency_ms", latency_ms);
}

void stow_put_latency_curve(cJSON *points, const struct stow_timings *timings)
{
    size_t end_bin = end_bin_of(timings);
    double saved_ms = 0;
    put_point(points, 0, mean_ms(timings, 0));
    for (size_t bin = 0; bin < end_bin; bin++) {
        saved_ms += timings->sums.bins[bin].ms;
        bool is_shown = bin % BINS_BETWEEN_POINTS == 0 || bin + 1 == end_bin;
        if (is_shown && saved_ms > 0) {
            put_point(points, stow_reuse_edge(bin), mean_ms(timings, saved_ms));
        }
    }
}
