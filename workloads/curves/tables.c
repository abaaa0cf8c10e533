/* The tables of misses that a curve is drawn from. */
#include <stdlib.h>

#include "workloads/curves/curve.h"

enum {
    GRID_SIZES = 60 * STOW_STEPS_IN_DOUBLING
};

static int by_size(const void *left, const void *right)
{
    uint64_t left_bytes = *(const uint64_t *)left;
    uint64_t right_bytes = *(const uint64_t *)right;
    return (left_bytes > right_bytes) - (left_bytes < right_bytes);
}

/* The range that matters is known only afterwards, so a grid covers every size there could be. */
static struct stow_bins sizes_of(const struct stow_curve_request *request, struct stow_arena *arena)
{
    size_t count = request->size_count;
    if (count > 0) {
        uint64_t *rising = stow_copy(arena, request->sizes_bytes, count, sizeof *rising);
        qsort(rising, count, sizeof *rising, by_size);
        return stow_bins_new(rising, count, arena);
    }
    uint64_t grid[GRID_SIZES];
    for (size_t i = 0; i < GRID_SIZES; i++) {
        grid[i] = (uint64_t)(STOW_STEPS_IN_DOUBLING + i % STOW_STEPS_IN_DOUBLING)
                  << i / STOW_STEPS_IN_DOUBLING;
    }
    return stow_bins_new(grid, GRID_SIZES, arena);
}

struct stow_miss_table *stow_add_miss_table(const struct stow_trace_facts *facts,
                                            const struct stow_curve_request *request,
                                            uint64_t largest_admitted_bytes,
                                            struct stow_arena *arena,
                                            struct stow_miss_tables *tables)
{
    struct stow_miss_table table = {.largest_admitted_bytes = largest_admitted_bytes};
    table.sizes = largest_admitted_bytes == UINT64_MAX
                      ? sizes_of(request, arena)
                      : stow_bins_new(&largest_admitted_bytes, 1, arena);
    table.misses = STOW_NEW(arena, struct stow_misses, table.sizes.count + 1);
    bool is_exact = facts->sample_rate == 1 && facts->part.count < 2 && facts->merged_parts < 2;
    for (size_t group = 0; group < STOW_CURVE_GROUPS && !is_exact; group++) {
        table.groups[group] = STOW_NEW(arena, struct stow_misses, table.sizes.count + 1);
    }
    STOW_PUSH(arena, &tables->list, table);
    return &tables->list.items[tables->list.count - 1];
}

struct stow_miss_table *stow_find_miss_table(const struct stow_miss_tables *tables,
                                             uint64_t largest_admitted_bytes)
{
    for (size_t i = 0; i < tables->list.count; i++) {
        if (tables->list.items[i].largest_admitted_bytes == largest_admitted_bytes) {
            return &tables->list.items[i];
        }
    }
    return NULL;
}

static void fill_table(const struct stow_trace *trace, const struct stow_curve_request *request,
                       struct stow_arena *arena, struct stow_miss_table *table,
                       struct stow_error *err)
{
    struct stow_miss_pass pass = {.trace = trace,
                                  .sizes = &table->sizes,
                                  .uniform_bytes = request->uniform_bytes,
                                  .largest_admitted_bytes = table->largest_admitted_bytes,
                                  .group_count = 1,
                                  .observer = request->observer};
    struct stow_miss_counts counts = stow_count_misses(&pass, arena, err);
    table->misses = counts.misses[0];
    table->asked = counts.asked;
    table->cold_bytes = counts.cold_bytes;
    if (table->groups[0]) {
        pass.group_count = STOW_CURVE_GROUPS;
        counts = stow_count_misses(&pass, arena, err);
        memcpy((void *)table->groups, (const void *)counts.misses, sizeof table->groups);
    }
}

void stow_fill_lacking_tables(const struct stow_trace *trace,
                              const struct stow_curve_request *request, struct stow_arena *arena,
                              struct stow_miss_tables *tables, struct stow_error *err)
{
    for (size_t i = 0; i < tables->lacking.count; i++) {
        uint64_t size_bytes = tables->lacking.items[i];
        if (!stow_find_miss_table(tables, size_bytes)) {
            fill_table(
                trace, request, arena,
                stow_add_miss_table(stow_trace_facts(trace), request, size_bytes, arena, tables),
                err);
        }
    }
    tables->lacking.count = 0;
}
