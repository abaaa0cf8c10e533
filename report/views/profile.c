/* A profile: the container that each rate needs. */
#include "report/views/profile.h"

#include <math.h>

const struct stow_resource_words stow_resource_words[STOW_RESOURCES_SHOWN] = {
    {"vcpus", "vCPUs"},
    {"memory_gib", "Memory GiB"},
    {"network_mbps", "Mbit/s"},
    {"read_iops", "Read IOPS"},
    {"write_iops", "Write IOPS"},
    {"read_mibps", "Read MiB/s"},
    {"write_mibps", "Write MiB/s"},
};

static const char *sizes_text(struct stow_arena *arena, struct stow_node sizes)
{
    if (!cJSON_IsArray(sizes.json)) {
        return stow_size_text(arena, stow_get_size(sizes, NULL));
    }
    struct stow_texts parts = {0};
    STOW_EACH (entry, sizes) {
        STOW_PUSH(arena, &parts,
                  stow_format(arena, "%s (%s)", stow_size_text(arena, stow_get_size(entry, "size")),
                              stow_percent_text(arena, stow_saved_figure(entry, "share"))));
    }
    return stow_join(arena, &parts, ", ");
}

static void view_profile_facts(struct stow_node document, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    struct stow_node pattern = stow_get(document, "pattern");
    double top_rate = 0;
    double points = 0;
    double settled = 0;
    STOW_EACH (variant, stow_get_array(document, "variants")) {
        STOW_EACH (point, stow_get_array(variant, "points")) {
            top_rate = fmax(top_rate, stow_get_number(point, "requests_per_s", STOW_ZERO_OR_MORE));
            points += stow_has(point, "status");
            settled += stow_same(stow_get_text_or(point, "status", NULL), "settled");
        }
    }
    stow_page_fact(page, "Top rate", stow_number_text(arena, top_rate), "requests a second");
    if (stow_has(pattern, "request_size")) {
        stow_page_fact(page, "Requests", sizes_text(arena, stow_get(pattern, "request_size")),
                       stow_get_text_or(pattern, "locality", NULL));
    }
    if (stow_has(pattern, "read_share")) {
        stow_page_fact(page, "Reads",
                       stow_percent_text(arena, stow_saved_figure(pattern, "read_share")), NULL);
    }
    stow_page_fact(
        page, "Disk space",
        stow_format(arena, "%s x data", stow_figure_text(document, "space_amplification")), NULL);
    if (points > 0) {
        stow_page_fact(page, "Settled", stow_format(arena, "%.0f of %.0f", settled, points),
                       "points");
    }
}

static void view_points(struct stow_node variants, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Cache", .key = "variant"},
        {.title = "Ratio", .key = "cache_ratio", .is_number = true, .is_csv_only = true},
        {.title = "Requests/s", .key = "requests_per_s", .is_number = true},
        {.title = "vCPUs", .key = "vcpus", .is_number = true},
        {.title = "GiB", .key = "memory_gib", .is_number = true},
        {.title = "Mbit/s", .key = "network_mbps", .is_number = true, .is_csv_only = true},
        {.title = "R IOPS", .key = "read_iops", .is_number = true},
        {.title = "W IOPS", .key = "write_iops", .is_number = true},
        {.title = "R MiB/s", .key = "read_mibps", .is_number = true},
        {.title = "W MiB/s", .key = "write_mibps", .is_number = true},
        {.title = "p50 ms", .key = "p50_ms", .is_number = true, .is_csv_only = true},
        {.title = "p95 ms", .key = "p95_ms", .is_number = true, .is_csv_only = true},
        {.title = "p99 ms", .key = "p99_ms", .is_number = true},
        {.title = "Status", .key = "status"},
        {0},
    };
    stow_page_heading(page, "The container for each rate (memory is beside the cache)");
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (variant, variants) {
        STOW_EACH (point, stow_get_array(variant, "points")) {
            stow_cell_text(table, stow_get_text(variant, "name"));
            stow_cell_number(table, stow_saved_figure(variant, "cache_ratio"));
            stow_cell_number(table, stow_saved_figure(point, "requests_per_s"));
            for (size_t i = 0; i < STOW_RESOURCES_SHOWN; i++) {
                stow_cell_number(
                    table, stow_get_number(point, stow_resource_words[i].key, STOW_ZERO_OR_MORE));
            }
            stow_cell_number(table, stow_saved_figure(stow_get(point, "latency_ms"), "p50"));
            stow_cell_number(table, stow_saved_figure(stow_get(point, "latency_ms"), "p95"));
            stow_cell_number(table, stow_saved_figure(stow_get(point, "latency_ms"), "p99"));
            stow_cell_text(table, stow_get_text_or(point, "status", NULL));
        }
    }
}

/* `part` is the object of a point that holds `key`, or NULL for the point itself. */
static void chart_figure(struct stow_node variants, const char *part, const char *key,
                         const char *title, struct stow_page *page)
{
    struct stow_chart *chart = NULL;
    STOW_EACH (variant, variants) {
        bool has_series = false;
        STOW_EACH (point, stow_get(variant, "points")) {
            double value = stow_saved_figure(stow_get(point, part), key);
            if (isnan(value)) {
                continue;
            }
            if (!chart) {
                chart = stow_page_chart(page, (struct stow_chart){.kind = STOW_LINES,
                                                                  .title = title,
                                                                  .x.title = "Requests a second",
                                                                  .y.title = title});
            }
            if (!has_series) {
                stow_chart_series(chart, stow_get_text(variant, "name"));
                has_series = true;
            }
            stow_chart_point(chart, (struct stow_chart_point){
                                        .x = stow_saved_figure(point, "requests_per_s"),
                                        .y = value,
                                        .spread = stow_get_number_or(stow_get(point, "spread"), key,
                                                                     STOW_ZERO_OR_MORE, 0)});
        }
    }
}

static struct stow_texts profile_warnings(struct stow_node document, struct stow_arena *arena)
{
    static const char *const meanings[][2] = {
        {"noisy", "A noisy point held its rate, but tries varied, or the machine's host was busy."},
        {"oversized", "An oversized point held its rate, but a smaller container might too."},
        {"missed", "A missed point held its rate only without limits; its size is untested."},
    };
    struct stow_texts warnings = stow_get_texts(document, "cautions");
    STOW_EACH (variant, stow_get(document, "variants")) {
        STOW_EACH (point, stow_get(variant, "points")) {
            for (size_t i = 0; i < STOW_COUNT(meanings); i++) {
                if (stow_same(stow_get_text_or(point, "status", NULL), meanings[i][0])) {
                    stow_texts_add_once(arena, &warnings, meanings[i][1]);
                }
            }
        }
        STOW_EACH (rate, stow_get(variant, "missed_requests_per_s")) {
            STOW_PUSH(arena, &warnings,
                      stow_format(arena,
                                  "In variant %s, %s requests a second did not hold even without "
                                  "limits, so there is no point for that rate.",
                                  stow_get_text(variant, "name"), stow_figure_text(rate, NULL)));
        }
    }
    return warnings;
}

static void view_profile(struct stow_node document, struct stow_page *page)
{
    struct stow_node variants = stow_get_array(document, "variants");
    const char *name = stow_get_text_or(document, "name", "a server");
    page->title =
        stow_format(page->arena, "Profile of %s (%s)", stow_get_text_or(document, "driver", name),
                    stow_get_text_or(document, "source", "source not stated"));
    view_profile_facts(document, page);
    view_points(variants, page);
    page->adding_for_charts = true;
    stow_page_heading(page, "Needs by rate, with the spread between windows");
    for (size_t i = 0; i < STOW_RESOURCES_SHOWN; i++) {
        chart_figure(variants, NULL, stow_resource_words[i].key, stow_resource_words[i].title,
                     page);
    }
    chart_figure(variants, "latency_ms", "p99", "99th percentile, ms", page);
    page->adding_for_charts = false;
    stow_page_warnings(page, profile_warnings(document, page->arena));
    stow_view_measurement(document, page);
}

const struct stow_view stow_profile_views[] = {
    {"profile", view_profile},
    {"disk", stow_view_disk},
    {"profile-check", stow_view_profile_check},
    {0},
};
