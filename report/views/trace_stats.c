#include <math.h>

#include "report/saved.h"
#include "report/views/trace.h"
#include "report/views/trace_input.h"

enum {
    MOST_SHOWN_SITES = 20
};

static const char *count_text(struct stow_node node, const char *key, struct stow_arena *arena)
{
    return stow_number_text(arena, stow_get_number(node, key, STOW_ZERO_OR_MORE));
}

static const char *size_text(struct stow_node node, const char *key, struct stow_arena *arena)
{
    return stow_size_text(arena, stow_get_number(node, key, STOW_ZERO_OR_MORE));
}

static const char *share_text(struct stow_node node, const char *key, struct stow_arena *arena)
{
    return stow_percent_text(arena, stow_get_number(node, key, STOW_ZERO_OR_MORE));
}

static void view_request_facts(struct stow_node stats, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    struct stow_node sizes = stow_get_object(stats, "request_size");
    if (stow_has(stats, "read_share")) {
        stow_page_fact(page, "Reads", share_text(stats, "read_share", arena),
                       stow_has(sizes, "mean_bytes")
                           ? stow_format(arena, "%s read, %s written",
                                         size_text(stats, "read_bytes", arena),
                                         size_text(stats, "write_bytes", arena))
                           : NULL);
    }
    if (stow_has(stats, "requests_per_s")) {
        stow_page_fact(
            page, "Requests a second", count_text(stats, "requests_per_s", arena),
            stow_format(arena, "%s in the busiest %s",
                        count_text(stats, "peak_requests_per_s", arena),
                        stow_saved_figure(stats, "peak_window_s") == 1 ? "second" : "minute"));
    }
    if (stow_has(sizes, "median_bytes")) {
        stow_page_fact(page, "Median request", size_text(sizes, "median_bytes", arena),
                       stow_format(arena, "mean %s, 99%% within %s, largest %s",
                                   size_text(sizes, "mean_bytes", arena),
                                   size_text(sizes, "p99_bytes", arena),
                                   size_text(sizes, "max_bytes", arena)));
    }
}

static void view_object_facts(struct stow_node stats, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    bool is_blocks = stow_has(stats, "block_bytes");
    const char *noun = is_blocks ? "block" : "object";
    const char *objects =
        stow_count_text(arena, stow_get_number(stats, "distinct_objects", STOW_ZERO_OR_MORE), noun);
    if (is_blocks) {
        objects = stow_format(arena, "%s of %s", objects, size_text(stats, "block_bytes", arena));
    }
    bool has_size = stow_has(stats, "working_set_bytes");
    stow_page_fact(page, "Working set",
                   has_size ? size_text(stats, "working_set_bytes", arena) : objects,
                   has_size ? objects : NULL);
    double read = stow_saved_figure(stats, "objects_read");
    if (read > 0) {
        stow_page_fact(
            page, "Read only once",
            stow_percent_text(arena, stow_saved_figure(stats, "objects_read_once") / read),
            stow_format(arena, "%s of the %s read", count_text(stats, "objects_read_once", arena),
                        stow_count_text(arena, read, noun)));
    }
    struct stow_node skew = stow_get_object(stats, "skew");
    if (stow_has(skew, "zipf_exponent")) {
        stow_page_fact(
            page, "Skew", stow_format(arena, "Zipf %.2f", stow_saved_figure(skew, "zipf_exponent")),
            stow_format(arena, "the top 1%% of %ss get %s of requests, the top 10%% get %s", noun,
                        share_text(skew, "top_1_percent_share", arena),
                        share_text(skew, "top_10_percent_share", arena)));
    }
}

static void chart_rate(struct stow_node stats, struct stow_page *page)
{
    static const char *const kinds[][2] = {{"reads", "Reads"}, {"writes", "Writes"}};
    double period_s = stow_saved_figure(stats, "period_s");
    struct stow_node periods = stow_get(stats, "periods");
    if (stow_node_count(periods) < 3) {
        return;
    }
    struct stow_chart *chart = stow_page_chart(
        page, (struct stow_chart){.kind = STOW_LINES,
                                  .title = stow_format(page->arena, "Rate, in periods of %s",
                                                       stow_duration_text(page->arena, period_s)),
                                  .x = {"Time from the first request", STOW_SECONDS, false},
                                  .y = {"Requests a second", STOW_PLAIN, false}});
    for (size_t i = 0; i < STOW_COUNT(kinds); i++) {
        if (!(stow_saved_figure(stats, kinds[i][0]) > 0)) {
            continue;
        }
        stow_chart_series(chart, kinds[i][1]);
        double start_s = 0;
        STOW_EACH (period, periods) {
            if (stow_node_next(period).json) { /* The last is cut short, and would seem a fall. */
                stow_chart_point(
                    chart,
                    (struct stow_chart_point){
                        .x = start_s, .y = stow_saved_figure(period, kinds[i][0]) / period_s});
            }
            start_s += period_s;
        }
    }
}

static void chart_popularity(struct stow_node stats, struct stow_page *page)
{
    struct stow_node ranks = stow_get(stow_get(stats, "skew"), "ranks");
    if (stow_node_count(ranks) < 2) {
        return;
    }
    struct stow_chart *chart =
        stow_page_chart(page, (struct stow_chart){.kind = STOW_LINES,
                                                  .title = "Popularity",
                                                  .x = {"Rank", STOW_PLAIN, true},
                                                  .y = {"Requests", STOW_PLAIN, true}});
    stow_chart_series(chart, "Requests");
    STOW_EACH (rank, ranks) {
        stow_chart_point(chart,
                         (struct stow_chart_point){.x = stow_saved_figure(rank, "rank"),
                                                   .y = stow_saved_figure(rank, "requests")});
    }
}

static void chart_sizes(struct stow_node stats, struct stow_page *page)
{
    static const char *const kinds[][2] = {{"requests", "Share of requests"},
                                           {"bytes", "Share of bytes"}};
    struct stow_node classes = stow_get(stow_get(stats, "request_size"), "classes");
    if (stow_node_count(classes) < 2) {
        return;
    }
    struct stow_chart *chart = stow_page_chart(
        page, (struct stow_chart){.kind = STOW_LINES,
                                  .title = "Request sizes",
                                  .x = {"Size", STOW_BYTES, true},
                                  .y = {"In requests up to that size", STOW_PERCENT, false}});
    for (size_t i = 0; i < STOW_COUNT(kinds); i++) {
        double total = 0;
        double sum = 0;
        STOW_EACH (class, classes) {
            total += stow_saved_figure(class, kinds[i][0]);
        }
        stow_chart_series(chart, kinds[i][1]);
        STOW_EACH (class, classes) {
            sum += stow_saved_figure(class, kinds[i][0]);
            stow_chart_point(chart,
                             (struct stow_chart_point){.x = stow_saved_figure(class, "up_to_bytes"),
                                                       .y = sum / total});
        }
    }
}

static void view_sites(struct stow_node sites, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Site"},
        {.title = "Reads", .is_number = true},
        {.title = "Read", .is_number = true},
        {.title = "Writes", .is_number = true},
        {.title = "Written", .is_number = true},
        {0},
    };
    if (stow_node_count(sites) == 0) {
        return;
    }
    page->adding_detail = stow_node_count(sites) > MOST_SHOWN_SITES;
    stow_page_heading(page, "Sites");
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (site, sites) {
        stow_cell_text(table, stow_get_text_or(site, "name", "(not logged)"));
        stow_cell_number(table, stow_saved_figure(site, "reads"));
        stow_cell_size(table, stow_saved_figure(site, "read_bytes"));
        stow_cell_number(table, stow_saved_figure(site, "writes"));
        stow_cell_size(table, stow_saved_figure(site, "write_bytes"));
    }
    page->adding_detail = false;
}

/* One row, so that those of many traces can be stacked. */
static struct stow_table *as_one_row(struct stow_node stats, struct stow_arena *arena)
{
    static const char *const keys[] = {"format",
                                       "reads",
                                       "writes",
                                       "deletes",
                                       "ignored",
                                       "malformed",
                                       "read_bytes",
                                       "write_bytes",
                                       "distinct_objects",
                                       "first_time",
                                       "last_time",
                                       "filtered",
                                       "working_set_bytes",
                                       "objects_read",
                                       "objects_read_once",
                                       "read_share",
                                       "requests_per_s",
                                       "peak_requests_per_s"};
    struct stow_column *columns = STOW_NEW(arena, struct stow_column, STOW_COUNT(keys) + 1);
    for (size_t i = 0; i < STOW_COUNT(keys); i++) {
        columns[i] = (struct stow_column){.title = keys[i], .key = keys[i], .is_number = i > 0};
    }
    struct stow_table *table = stow_table_new(arena, columns);
    stow_cell_text(table, stow_get_text(stats, keys[0]));
    for (size_t i = 1; i < STOW_COUNT(keys); i++) {
        stow_cell_number(table, stow_get_number_or(stats, keys[i], STOW_ANY_NUMBER, NAN));
    }
    return table;
}

void stow_view_trace_stats(struct stow_node stats, struct stow_page *page)
{
    page->title = "Trace statistics";
    stow_view_trace_input(stats, page);
    view_request_facts(stats, page);
    view_object_facts(stats, page);
    chart_rate(stats, page);
    chart_popularity(stats, page);
    chart_sizes(stats, page);
    view_sites(stow_get(stats, "sites"), page);
    stow_page_warnings(page, stow_get_texts(stats, "warnings"));
    page->csv = as_one_row(stats, page->arena);
}
