#include "optimizer/prefetch/predictor.h"

#include <math.h>

enum {
    REACH = 64, /* Distances are learned up to this many blocks either way. */
    SCALES = 5, /* Counts fall into 1, 2, 3-4, 5-8, and more. */
    SHAPES = SCALES * SCALES * SCALES,
    MOST_EXAMPLES = 256, /* For one index: its latest readings. */
    MOST_FOLLOWERS = 32,
    ANCHORS = 4,
    /* Failures imagined on top of those seen, so that a few examples give no certainty. */
    DOUBT = 3,
};

/* Rarer distances would only slow the search. */
#define LEAST_CHANCE 0.02

struct distance_counts {
    uint32_t examples;
    uint32_t followed[2 * REACH + 1];
};

struct followers {
    const struct stow_weighted_index *blocks;
    size_t count;
};

struct stow_predictor {
    struct distance_counts by_shape[SHAPES];
    struct followers *by_index; /* As the vectors number the indices. */
    size_t index_count;
};

static size_t scale_of(size_t count)
{
    size_t scale = 0;
    while (scale + 1 < SCALES && count > (size_t)1 << scale) {
        scale++;
    }
    return scale;
}

static size_t shape_of(const struct stow_vector_entry *last)
{
    size_t other_blocks = last->rank + 1 > last->run ? last->rank + 1 - last->run : 0;
    return (scale_of(last->run) * SCALES + scale_of(last->fresh)) * SCALES +
           scale_of(other_blocks + 1);
}

static void learn_distances(struct stow_predictor *predictor, const struct stow_vectors *vectors,
                            const struct stow_vector_entry *last)
{
    struct distance_counts *counts = &predictor->by_shape[shape_of(last)];
    counts->examples++;
    uint32_t next = last->later;
    for (size_t i = 0; i < STOW_PATTERN_WINDOW && next != STOW_NO_ENTRY; i++) {
        uint64_t place = vectors->entries.items[next].index + REACH - last->index;
        if (place < STOW_COUNT(counts->followed)) {
            counts->followed[place]++;
        }
        next = vectors->entries.items[next].later;
    }
}

static struct followers learn_followers(const struct stow_vectors *vectors, uint32_t newest,
                                        struct stow_block_pattern *counts, struct stow_arena *arena)
{
    const struct stow_vector_entry *entries = vectors->entries.items;
    stow_block_pattern_clear(counts);
    size_t examples = 0;
    for (uint32_t at = newest; at != STOW_NO_ENTRY && examples < MOST_EXAMPLES;
         at = entries[at].same_index) {
        examples++;
        uint32_t next = entries[at].later;
        for (size_t i = 0; i < STOW_PATTERN_WINDOW && next != STOW_NO_ENTRY; i++) {
            *stow_block_weight_at(counts, entries[next].index) += 1;
            next = entries[next].later;
        }
    }
    stow_block_pattern_sort(counts);
    size_t kept = 0;
    while (kept < counts->blocks.count && kept < MOST_FOLLOWERS &&
           counts->blocks.items[kept].weight > 1) {
        counts->blocks.items[kept++].weight /= (double)(examples + DOUBT);
    }
    if (kept == 0) {
        return (struct followers){0};
    }
    return (struct followers){
        stow_copy(arena, counts->blocks.items, kept, sizeof *counts->blocks.items), kept};
}

struct stow_predictor *stow_predictor_learn(const struct stow_vectors *vectors,
                                            struct stow_arena *arena)
{
    struct stow_predictor *predictor = STOW_NEW(arena, struct stow_predictor, 1);
    for (size_t i = 0; i < vectors->entries.count; i++) {
        if (vectors->entries.items[i].fresh > 0) {
            learn_distances(predictor, vectors, &vectors->entries.items[i]);
        }
    }
    predictor->index_count = vectors->newest_at_index.count;
    predictor->by_index = STOW_NEW(arena, struct followers, predictor->index_count);
    struct stow_block_pattern counts = stow_block_pattern_new(arena);
    for (size_t i = 0; i < predictor->index_count; i++) {
        uint32_t newest = vectors->newest_at_index.items[i];
        if (vectors->entries.items[newest].same_index != STOW_NO_ENTRY) {
            predictor->by_index[i] = learn_followers(vectors, newest, &counts, arena);
        }
    }
    return predictor;
}

/* The mean over the last few blocks read: one of them alone may be common to unlike objects. */
static void predict_followers(const struct stow_predictor *predictor,
                              const struct stow_vectors *vectors,
                              const struct stow_vector_entry *last,
                              struct stow_block_pattern *final)
{
    size_t anchors = last->rank < ANCHORS ? last->rank + 1 : ANCHORS;
    const struct stow_vector_entry *anchor = last;
    for (size_t i = 0; i < anchors; i++) {
        if (i > 0) {
            anchor = &vectors->entries.items[anchor->earlier];
        }
        size_t number = stow_map_find(&vectors->indices, anchor->index);
        struct followers followers =
            number < predictor->index_count ? predictor->by_index[number] : (struct followers){0};
        for (size_t j = 0; j < followers.count; j++) {
            *stow_block_weight_at(final, followers.blocks[j].index) +=
                followers.blocks[j].weight / (double)anchors;
        }
    }
}

static void predict_distances(const struct stow_predictor *predictor,
                              const struct stow_vector_entry *last,
                              struct stow_block_pattern *final)
{
    const struct distance_counts *counts = &predictor->by_shape[shape_of(last)];
    for (size_t place = 0; place < STOW_COUNT(counts->followed); place++) {
        double chance = counts->followed[place] / ((double)counts->examples + DOUBT);
        if (chance >= LEAST_CHANCE && last->index + place >= REACH) {
            double *weight = stow_block_weight_at(final, last->index + place - REACH);
            *weight = fmax(*weight, chance);
        }
    }
}

void stow_predict_pattern(const struct stow_predictor *predictor,
                          const struct stow_vectors *vectors, uint32_t object,
                          struct stow_block_pattern *final)
{
    const struct stow_vector_entry *entries = vectors->entries.items;
    uint32_t at = vectors->objects[object].newest;
    stow_block_pattern_clear(final);
    predict_followers(predictor, vectors, &entries[at], final);
    predict_distances(predictor, &entries[at], final);
    for (size_t i = 0; i < STOW_PATTERN_WINDOW && at != STOW_NO_ENTRY; i++) {
        *stow_block_weight_at(final, entries[at].index) = 1;
        at = entries[at].earlier;
    }
}
