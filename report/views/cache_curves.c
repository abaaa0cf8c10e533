/* A cache's charts of one figure against another. */
#include <math.h>

#include "report/policies.h"
#include "report/saved.h"
#include "report/views/cache.h"

struct cost_chart {
    const char *curve;
    const char *key;
    const char *title;
    const char *series;
    struct stow_axis x;
    const char *(*text)(struct stow_arena *arena, double value);
};

static const struct cost_chart cost_charts[] = {
    {"ttl",
     "ttl_s",
     "Cost against TTL",
     "one fixed TTL",
     {"TTL, from the last read", STOW_SECONDS, true},
     stow_duration_text},
    {"capacity",
     "size_bytes",
     "Cost against size",
     "LRU of a fixed size",
     {"Size of the cache", STOW_BYTES, true},
     stow_size_text},
};

static void add_line(struct stow_chart *chart, const char *name, struct stow_node points,
                     const char *x_key, const char *y_key)
{
    stow_chart_series(chart, name);
    STOW_EACH (point, points) {
        double x = stow_get_number(point, x_key, STOW_ZERO_OR_MORE);
        stow_chart_point(chart,
                         (struct stow_chart_point){.x = x, .y = stow_saved_figure(point, y_key)});
    }
}

/* The recommended policy need not be on the curve, so its cost is drawn across it. */
static void add_recommended_line(struct stow_node cache, struct stow_chart *chart)
{
    const char *recommended = stow_get_text(cache, "recommended");
    double usd = stow_saved_figure(stow_recommended_policy(cache), "usd_per_month");
    stow_chart_series(chart, stow_format(chart->arena, "%s (recommended)", recommended));
    const struct stow_series *curve = &chart->series.items[0];
    for (size_t i = 0; i < curve->points.count; i++) {
        stow_chart_point(chart, (struct stow_chart_point){.x = curve->points.items[i].x, .y = usd});
    }
}

static void add_cost_chart(struct stow_node cache, const struct cost_chart *kind,
                           struct stow_page *page)
{
    struct stow_node points = stow_get(stow_get(cache, "curves"), kind->curve);
    if (stow_node_count(points) < 2) {
        return;
    }
    struct stow_chart *chart = stow_page_chart(
        page, (struct stow_chart){.kind = STOW_LINES,
                                  .title = kind->title,
                                  .x = kind->x,
                                  .y = {.title = "USD a month", .quantity = STOW_USD}});
    stow_chart_series(chart, kind->series);
    STOW_EACH (point, points) {
        struct stow_chart_point drawn = {
            .x = stow_get_number(point, kind->key, STOW_ZERO_OR_MORE),
            .y = stow_get_number(point, "usd_per_month", STOW_ZERO_OR_MORE),
            .is_chosen = stow_get_bool_or(point, "is_cheapest", false),
        };
        if (drawn.is_chosen) {
            drawn.label = stow_format(page->arena, "cheapest: %s",
                                      drawn.x > 0 ? kind->text(page->arena, drawn.x) : "no cache");
        }
        stow_chart_point(chart, drawn);
    }
    add_recommended_line(cache, chart);
}

static void add_miss_ratio_chart(struct stow_node points, struct stow_page *page)
{
    if (stow_node_count(points) < 2) {
        return;
    }
    struct stow_chart *chart = stow_page_chart(
        page, (struct stow_chart){.kind = STOW_LINES,
                                  .title = "Miss ratio curve",
                                  .x = {"Size of an LRU cache", STOW_BYTES, true},
                                  .y = {.title = "Share missed", .quantity = STOW_PERCENT}});
    add_line(chart, "of reads", points, "size_bytes", "miss_ratio");
    add_line(chart, "of bytes", points, "size_bytes", "byte_miss_ratio");
}

static void add_latency_chart(struct stow_node tier, struct stow_page *page)
{
    struct stow_node points = stow_get(tier, "curve");
    if (stow_node_count(points) < 2) {
        return;
    }
    struct stow_chart *chart = stow_page_chart(
        page, (struct stow_chart){.kind = STOW_LINES,
                                  .title = "Latency against memory",
                                  .x = {"Size of the memory tier", STOW_BYTES, true},
                                  .y = {.title = "Mean latency, ms"}});
    add_line(chart, "mean latency", points, "size_bytes", "mean_latency_ms");
    stow_chart_series(chart, "chosen");
    double bytes = stow_get_number(tier, "size_bytes", STOW_ZERO_OR_MORE);
    stow_chart_point(chart, (struct stow_chart_point){
                                .label = stow_size_text(page->arena, bytes),
                                .x = bytes,
                                .y = stow_get_number(tier, "mean_latency_ms", STOW_ZERO_OR_MORE),
                                .is_chosen = true});
}

void stow_view_cache_curves(struct stow_node cache, struct stow_page *page)
{
    for (size_t i = 0; i < STOW_COUNT(cost_charts); i++) {
        add_cost_chart(cache, &cost_charts[i], page);
    }
    stow_view_policy_chart(cache, page);
    add_miss_ratio_chart(stow_get(stow_get(cache, "curves"), "miss_ratio"), page);
    add_latency_chart(stow_get(cache, "memory_tier"), page);
}
