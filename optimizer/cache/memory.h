/* memory.h: a tier of memory in front of a policy, to bring mean latency down, as in Macaron.
 *
 * The tier is an LRU cache, so a read's reuse distance says which sizes would serve it. Sorting by
 * distance what each read cost without the tier gives the latency at every size, in the one pass.
 * The policy behind it is taken to see every read, and to keep what it would have kept alone. */
#ifndef STOW_OPTIMIZER_CACHE_MEMORY_H
#define STOW_OPTIMIZER_CACHE_MEMORY_H

#include "catalogs/latency.h"
#include "optimizer/cache/copies/accesses.h"
#include "optimizer/cache/learning/reuses.h"
#include "optimizer/cache/pricing/nodes.h"

enum stow_serving {
    STOW_SERVED_BY_HIT,
    STOW_SERVED_BY_PASS,
    STOW_SERVED_BY_FILL,
};

/* What a tier that reaches one distance takes over. */
struct stow_relief {
    double ms;
    struct stow_usage usage;
};

/* Of one policy's reads. */
struct stow_timings {
    bool is_in_memory;
    struct {
        double reads;
        double ms;
        /* The tier fetches whole blocks where the policy alone would pass a part through. */
        struct stow_usage extra;
        struct stow_relief bins[STOW_REUSE_BINS];
    } sums;
};

struct stow_memory_tier {
    bool meets_target; /* If not, the figures are those of the best tier there is. */
    double mean_latency_ms;
    double without_ms;
    double size_bytes;                   /* 0 if the policy needs none. */
    const struct stow_node_offer *offer; /* NULL then, and where no machine price is known. */
    struct stow_usage change; /* To the policy's usage, over the reads that were added. */
};

struct stow_timings *stow_timings_new(bool is_in_memory, struct stow_arena *arena);

/* Adds one read to each policy's timings. */
void stow_timings_add(struct stow_timings *const *timings, const enum stow_serving *servings,
                      size_t count, const struct stow_latencies *latencies,
                      const struct stow_copy_access *read, uint64_t distance_bytes);

/* The smallest. `nodes` may be NULL. */
struct stow_memory_tier stow_memory_tier(const struct stow_timings *timings, double target_ms,
                                         const struct stow_nodes *nodes);

/* Adds {size_bytes, mean_latency_ms} to `points`, from no tier to the largest that helps. */
void stow_put_latency_curve(cJSON *points, const struct stow_timings *timings);

#endif
