/* A sample's misses are divided by the requests that a sample of its rate should have, not by those
 * that it has. The two differ by the few hot objects that fell in or out, and those are hits at
 * nearly any size (SHARDS-adj, of Waldspurger and others).
 *
 * An estimate errs in three ways, and dealing its objects into smaller groups shows two. Other
 * objects might have been picked: the spread between the groups measures that. A distance among
 * few objects is rough, which blurs the curve: the groups together are blurred more still, so their
 * difference from the estimate bounds that. And the hot objects that fell in or out may not be hits
 * after all, but miss as often as the rest; or, by bytes, be large ones that always miss. */
#include "workloads/curves/curve.h"

#include <math.h>

enum {
    GROUPS = STOW_CURVE_GROUPS,
    SHOWN_DOUBLINGS = 12,
};

/* Student's t for 95%, with GROUPS - 1 degrees of freedom. */
static const double margin_in_deviations = 2.365;

struct drawing {
    struct stow_miss_tables *tables;
    struct stow_arena *arena;
    struct stow_misses all; /* As if everything missed, before sampling. */
    double rate;
    bool is_merged;
    uint64_t largest_bytes;
};

/* One figure of a table, for the estimate and for each group. */
struct count {
    double estimate;
    double asked;            /* Of the sample. */
    double stray_miss_ratio; /* The most that is likely, of what the sample has too much or little
                                of. */
    double groups[GROUPS];
    double cold_groups[GROUPS]; /* The share of each that no size avoids. */
};

/* Of the sum of the groups. */
static double deviation_of(const double *groups)
{
    double mean = 0;
    double squares = 0;
    for (size_t i = 0; i < GROUPS; i++) {
        mean += groups[i] / GROUPS;
    }
    for (size_t i = 0; i < GROUPS; i++) {
        squares += (groups[i] - mean) * (groups[i] - mean);
    }
    return sqrt(squares / (GROUPS - 1) * GROUPS);
}

static double margin_of(const struct drawing *drawing, const struct count *count, double whole)
{
    double blur = -count->estimate;
    double evicted[GROUPS];
    for (size_t i = 0; i < GROUPS; i++) {
        blur += count->groups[i];
        evicted[i] = count->groups[i] - count->cold_groups[i];
    }
    double deviation = deviation_of(count->groups) * sqrt(1 - drawing->rate);
    if (drawing->is_merged) { /* No object is left out, but each had other neighbours. */
        deviation = fmax(deviation, deviation_of(evicted));
    }
    double imbalance = (whole * drawing->rate - count->asked) * count->stray_miss_ratio;
    double margin = hypot(hypot(margin_in_deviations * deviation, blur), imbalance);
    return fmin(margin / drawing->rate, whole) / whole;
}

static void add_errors(const struct drawing *drawing, const struct stow_miss_table *table,
                       size_t at, struct stow_curve_point *point)
{
    struct count requests = {.estimate = table->misses[at].requests,
                             .asked = table->asked.requests};
    requests.stray_miss_ratio = requests.asked > 0 ? requests.estimate / requests.asked : 1;
    struct count bytes = {
        .estimate = table->misses[at].bytes, .asked = table->asked.bytes, .stray_miss_ratio = 1};
    for (size_t group = 0; group < GROUPS; group++) {
        const struct stow_misses *misses = table->groups[group];
        requests.groups[group] = misses[at].requests;
        requests.cold_groups[group] = misses[table->sizes.count].requests;
        bytes.groups[group] = misses[at].bytes;
        bytes.cold_groups[group] = misses[table->sizes.count].bytes;
    }
    point->miss_ratio_error = margin_of(drawing, &requests, drawing->all.requests);
    point->byte_miss_ratio_error = margin_of(drawing, &bytes, drawing->all.bytes);
}

static struct stow_curve_point point_of(const struct drawing *drawing,
                                        const struct stow_miss_table *table, size_t at)
{
    const struct stow_misses *all = &drawing->all;
    const struct stow_misses *misses = &table->misses[at];
    double requests = fmin(misses->requests / drawing->rate, all->requests);
    struct stow_curve_point point = {
        .size_bytes = table->sizes.limits[at],
        .misses = round(requests),
        .miss_ratio = requests / all->requests,
        .byte_miss_ratio = fmin(misses->bytes / drawing->rate, all->bytes) / all->bytes,
        .read_miss_ratio = fmin(misses->reads / drawing->rate, all->reads) / all->reads};
    if (table->groups[0]) {
        add_errors(drawing, table, at, &point);
    }
    return point;
}

static void add_point(const struct drawing *drawing, size_t at, struct stow_curve *curve)
{
    struct stow_miss_tables *tables = drawing->tables;
    const struct stow_miss_table *table = &tables->list.items[0];
    uint64_t size_bytes = table->sizes.limits[at];
    if (size_bytes < drawing->largest_bytes) {
        table = stow_find_miss_table(tables, size_bytes);
        at = 0;
    }
    if (table) {
        STOW_PUSH(drawing->arena, &curve->points, point_of(drawing, table, at));
    } else {
        STOW_PUSH(drawing->arena, &tables->lacking, size_bytes);
    }
}

static void draw_on_grid(const struct drawing *drawing, struct stow_curve *curve)
{
    const struct stow_miss_table *table = &drawing->tables->list.items[0];
    const uint64_t *grid = table->sizes.limits;
    size_t last = 0;
    while (last + STOW_STEPS_IN_DOUBLING < table->sizes.count &&
           ((double)grid[last] < table->cold_bytes || grid[last] < drawing->largest_bytes ||
            point_of(drawing, table, last).miss_ratio > curve->unlimited.miss_ratio)) {
        last += STOW_STEPS_IN_DOUBLING;
    }
    size_t span = (size_t)SHOWN_DOUBLINGS * STOW_STEPS_IN_DOUBLING;
    for (size_t i = last > span ? last - span : 0; i <= last; i++) {
        if (i % STOW_STEPS_IN_DOUBLING == 0 || grid[i] >= drawing->largest_bytes) {
            add_point(drawing, i, curve);
        }
    }
}

struct stow_curve stow_curve_of(const struct stow_trace_facts *facts,
                                const struct stow_curve_request *request,
                                struct stow_miss_tables *tables, struct stow_arena *arena)
{
    struct drawing drawing = {.tables = tables,
                              .arena = arena,
                              .rate = facts->sample_rate,
                              .is_merged = facts->merged_parts > 1};
    drawing.all.reads = (double)facts->unsampled_events[STOW_READ];
    drawing.all.requests = drawing.all.reads + (double)facts->unsampled_events[STOW_WRITE];
    drawing.all.bytes =
        request->uniform_bytes
            ? drawing.all.requests * (double)request->uniform_bytes
            : facts->unsampled_bytes[STOW_READ] + facts->unsampled_bytes[STOW_WRITE];
    drawing.largest_bytes =
        request->uniform_bytes ? request->uniform_bytes : facts->largest_object_bytes;
    const struct stow_miss_table *first = &tables->list.items[0];
    struct stow_curve curve = {.requests = drawing.all.requests,
                               .unlimited = point_of(&drawing, first, first->sizes.count)};
    tables->lacking.count = 0;
    for (size_t i = 0; i < request->size_count; i++) {
        add_point(&drawing, stow_bin_of(&first->sizes, request->sizes_bytes[i]), &curve);
    }
    if (request->size_count == 0) {
        draw_on_grid(&drawing, &curve);
    }
    return curve;
}

bool stow_require_curve_requests(const struct stow_trace_facts *facts, struct stow_error *err)
{
    if (facts->unsampled_events[STOW_READ] + facts->unsampled_events[STOW_WRITE] == 0) {
        return stow_fail(err, STOW_EINPUT, "%s: has only deletes; a curve needs reads or writes",
                         facts->name);
    }
    return true;
}

bool stow_draw_curve(const struct stow_trace *trace, const struct stow_curve_request *request,
                     struct stow_arena *arena, struct stow_curve *curve, struct stow_error *err)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    if (!stow_require_curve_requests(facts, err)) {
        return false;
    }
    struct stow_miss_tables tables = {0};
    STOW_PUSH(arena, &tables.lacking, UINT64_MAX);
    do {
        stow_fill_lacking_tables(trace, request, arena, &tables, err);
        *curve = stow_curve_of(facts, request, &tables, arena);
    } while (tables.lacking.count > 0);
    return stow_ok(err);
}
