/* A sample's misses are divided by the requests that a sample of its rate should have, not by those
 * that it has. The two differ by the few hot objects that fell in or out, and those are hits at
 * nearly any size (SHARDS-adj, of Waldspurger and others).
 *
 * For the error, the sample is dealt into smaller ones, and their spread is scaled down. */
#include "workloads/curves/curve.h"

#include <math.h>
#include <stdlib.h>

#include "workloads/curves/misses.h"

enum {
    GROUPS = 8,
    STEPS_IN_DOUBLING = 4,
    GRID_DOUBLINGS = 62,
    SHOWN_DOUBLINGS = 12,
};

/* Student's t for 95%, with GROUPS - 1 degrees of freedom. */
static const double margin_in_deviations = 2.365;

struct drawing {
    const struct stow_trace *trace;
    const struct stow_curve_request *request;
    struct stow_arena *arena;
    struct stow_error *err;
    struct stow_misses all; /* As if everything missed, before sampling. */
    uint64_t largest_bytes;
    double cold_bytes;
};

static struct stow_curve_point point_of(const struct drawing *drawing, struct stow_misses misses,
                                        double rate)
{
    const struct stow_misses *all = &drawing->all;
    struct stow_curve_point point = {.misses = round(fmin(misses.requests / rate, all->requests))};
    point.miss_ratio = fmin(misses.requests / rate, all->requests) / all->requests;
    point.byte_miss_ratio = fmin(misses.bytes / rate, all->bytes) / all->bytes;
    point.read_miss_ratio = fmin(misses.reads / rate, all->reads) / all->reads;
    return point;
}

/* The margin of the sum of the groups, as a share of what the sample would have if all missed. */
static double margin_of(const double *groups, double rate, double whole)
{
    double mean = 0;
    double squares = 0;
    for (size_t i = 0; i < GROUPS; i++) {
        mean += groups[i] / GROUPS;
    }
    for (size_t i = 0; i < GROUPS; i++) {
        squares += (groups[i] - mean) * (groups[i] - mean);
    }
    double deviation = sqrt(squares / (GROUPS - 1) * GROUPS * (1 - rate));
    return fmin(margin_in_deviations * deviation / rate, whole) / whole;
}

static void add_errors(const struct drawing *drawing, struct stow_miss_pass pass,
                       struct stow_curve_point *points)
{
    double rate = stow_trace_facts(drawing->trace)->sample_rate;
    pass.group_count = GROUPS;
    struct stow_miss_counts counts = stow_count_misses(&pass, drawing->arena, drawing->err);
    for (size_t i = 0; i <= pass.sizes->count; i++) {
        double requests[GROUPS];
        double bytes[GROUPS];
        for (size_t group = 0; group < GROUPS; group++) {
            requests[group] = counts.misses[group][i].requests;
            bytes[group] = counts.misses[group][i].bytes;
        }
        points[i].miss_ratio_error = margin_of(requests, rate, drawing->all.requests);
        points[i].byte_miss_ratio_error = margin_of(bytes, rate, drawing->all.bytes);
    }
}

/* A point for each of the rising sizes, and one more for no limit. */
static struct stow_curve_point *measure(struct drawing *drawing, const uint64_t *sizes,
                                        size_t count, uint64_t largest_admitted_bytes)
{
    struct stow_bins bins = stow_bins_new(sizes, count, drawing->arena);
    struct stow_miss_pass pass = {.trace = drawing->trace,
                                  .sizes = &bins,
                                  .uniform_bytes = drawing->request->uniform_bytes,
                                  .largest_admitted_bytes = largest_admitted_bytes,
                                  .group_count = 1,
                                  .observer = drawing->request->observer};
    struct stow_miss_counts counts = stow_count_misses(&pass, drawing->arena, drawing->err);
    double rate = stow_trace_facts(drawing->trace)->sample_rate;
    struct stow_curve_point *points = STOW_NEW(drawing->arena, struct stow_curve_point, count + 1);
    for (size_t i = 0; i <= count; i++) {
        points[i] = point_of(drawing, counts.misses[0][i], rate);
        points[i].size_bytes = bins.limits[i];
    }
    if (rate < 1) {
        add_errors(drawing, pass, points);
    }
    drawing->cold_bytes = counts.cold_bytes;
    return points;
}

static struct stow_curve_point exact_point(struct drawing *drawing, struct stow_curve_point rough)
{
    return rough.size_bytes >= drawing->largest_bytes
               ? rough
               : measure(drawing, &rough.size_bytes, 1, rough.size_bytes)[0];
}

static int by_size(const void *left, const void *right)
{
    uint64_t left_bytes = *(const uint64_t *)left;
    uint64_t right_bytes = *(const uint64_t *)right;
    return (left_bytes > right_bytes) - (left_bytes < right_bytes);
}

static void draw_at_sizes(struct drawing *drawing, struct stow_curve *curve)
{
    size_t count = drawing->request->size_count;
    const uint64_t *wanted = drawing->request->sizes_bytes;
    uint64_t *rising = stow_copy(drawing->arena, wanted, count, sizeof *wanted);
    qsort(rising, count, sizeof *rising, by_size);
    const struct stow_curve_point *points = measure(drawing, rising, count, UINT64_MAX);
    struct stow_bins places = stow_bins_new(rising, count, drawing->arena);
    for (size_t i = 0; i < count; i++) {
        STOW_PUSH(drawing->arena, &curve->points,
                  exact_point(drawing, points[stow_bin_of(&places, wanted[i])]));
    }
    curve->unlimited = points[count];
}

/* The range that matters is known only afterwards, so the pass covers every size there could be. */
static void draw_on_grid(struct drawing *drawing, struct stow_curve *curve)
{
    enum {
        COUNT = (GRID_DOUBLINGS - 2) * STEPS_IN_DOUBLING
    };
    uint64_t grid[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        grid[i] = (uint64_t)(STEPS_IN_DOUBLING + i % STEPS_IN_DOUBLING) << i / STEPS_IN_DOUBLING;
    }
    const struct stow_curve_point *points = measure(drawing, grid, COUNT, UINT64_MAX);
    curve->unlimited = points[COUNT];
    size_t last = 0;
    while (last + STEPS_IN_DOUBLING < COUNT &&
           ((double)grid[last] < drawing->cold_bytes || grid[last] < drawing->largest_bytes ||
            points[last].miss_ratio > curve->unlimited.miss_ratio)) {
        last += STEPS_IN_DOUBLING;
    }
    size_t span = (size_t)SHOWN_DOUBLINGS * STEPS_IN_DOUBLING;
    for (size_t i = last > span ? last - span : 0; i <= last; i++) {
        if (i % STEPS_IN_DOUBLING == 0 || grid[i] >= drawing->largest_bytes) {
            STOW_PUSH(drawing->arena, &curve->points, exact_point(drawing, points[i]));
        }
    }
}

bool stow_draw_curve(const struct stow_trace *trace, const struct stow_curve_request *request,
                     struct stow_arena *arena, struct stow_curve *curve, struct stow_error *err)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    struct drawing drawing = {.trace = trace, .request = request, .arena = arena, .err = err};
    drawing.all.reads = (double)facts->unsampled_events[STOW_READ];
    drawing.all.requests = drawing.all.reads + (double)facts->unsampled_events[STOW_WRITE];
    drawing.all.bytes =
        request->uniform_bytes
            ? drawing.all.requests * (double)request->uniform_bytes
            : facts->unsampled_bytes[STOW_READ] + facts->unsampled_bytes[STOW_WRITE];
    drawing.largest_bytes =
        request->uniform_bytes ? request->uniform_bytes : facts->largest_object_bytes;
    *curve = (struct stow_curve){.requests = drawing.all.requests};
    if (curve->requests == 0) {
        return stow_fail(err, STOW_EINPUT, "%s: has only deletes; a curve needs reads or writes",
                         facts->name);
    }
    if (request->size_count > 0) {
        draw_at_sizes(&drawing, curve);
    } else {
        draw_on_grid(&drawing, curve);
    }
    return stow_ok(err);
}
