#include <math.h>

#include "report/saved.h"
#include "report/views/trace.h"
#include "report/views/trace_input.h"

enum {
    /* A longer curve shows only its powers of two; the chart and CSV have every point. */
    MOST_PLAIN_ROWS = 20
};

/* The point of the smallest size that gets this share of all the hits that any size could. */
static struct stow_node enough_for(struct stow_node curve, double share)
{
    double most_hits = 1 - stow_saved_figure(stow_get(curve, "unlimited"), "miss_ratio");
    struct stow_node best = {0};
    STOW_EACH (point, stow_get(curve, "points")) {
        if (most_hits > 0 && 1 - stow_saved_figure(point, "miss_ratio") >= share * most_hits &&
            (!best.json ||
             stow_saved_figure(point, "size_bytes") < stow_saved_figure(best, "size_bytes"))) {
            best = point;
        }
    }
    return best;
}

static void view_facts(struct stow_node curve, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    struct stow_node unlimited = stow_get_object(curve, "unlimited");
    bool is_blocks = stow_has(curve, "block_bytes");
    const char *objects =
        stow_count_text(arena, stow_get_number(curve, "objects", STOW_ZERO_OR_MORE),
                        is_blocks ? "block" : "object");
    stow_page_fact(page, "Requests",
                   stow_number_text(arena, stow_get_number(curve, "requests", STOW_ZERO_OR_MORE)),
                   is_blocks
                       ? stow_format(arena, "one for each block touched, to %s of %s", objects,
                                     stow_size_text(arena, stow_saved_figure(curve, "block_bytes")))
                       : stow_format(arena, "to %s", objects));
    stow_page_fact(page, "Misses at any size",
                   stow_percent_text(arena, stow_get_number(unlimited, "miss_ratio", STOW_SHARE)),
                   "first requests, and those after a change");
    struct stow_node enough = enough_for(curve, 0.9);
    if (enough.json && stow_node_count(stow_get(curve, "points")) > MOST_PLAIN_ROWS) {
        stow_page_fact(
            page, "90% of possible hits",
            stow_size_text(arena, stow_saved_figure(enough, "size_bytes")),
            stow_format(arena, "a cache of that size misses %s",
                        stow_percent_text(arena, stow_saved_figure(enough, "miss_ratio"))));
    }
}

static void chart_curve(struct stow_node points, struct stow_page *page)
{
    static const char *const kinds[][3] = {{"Requests", "miss_ratio", "miss_ratio_error"},
                                           {"Bytes", "byte_miss_ratio", "byte_miss_ratio_error"}};
    struct stow_chart *chart =
        stow_page_chart(page, (struct stow_chart){.kind = STOW_LINES,
                                                  .title = "Misses by cache size",
                                                  .x = {"Cache size", STOW_BYTES, true},
                                                  .y = {"Share that misses", STOW_PERCENT, false}});
    for (size_t i = 0; i < STOW_COUNT(kinds); i++) {
        stow_chart_series(chart, kinds[i][0]);
        STOW_EACH (point, points) {
            stow_chart_point(
                chart, (struct stow_chart_point){.x = stow_saved_figure(point, "size_bytes"),
                                                 .y = stow_saved_figure(point, kinds[i][1]),
                                                 .spread = stow_saved_figure(point, kinds[i][2])});
        }
    }
}

static void add_ratio(struct stow_table *table, double ratio, double error)
{
    const char *text = isnan(ratio) ? "-" : stow_format(table->arena, "%.2f%%", ratio * 100);
    stow_cell_figure(table, ratio,
                     error > 0 ? stow_format(table->arena, "%s +- %.2f", text, error * 100) : text);
}

static void add_row(struct stow_table *table, struct stow_node point)
{
    double error = stow_saved_figure(point, "miss_ratio_error");
    double byte_error = stow_saved_figure(point, "byte_miss_ratio_error");
    stow_cell_size(table, stow_get_number(point, "size_bytes", STOW_ZERO_OR_MORE));
    add_ratio(table, stow_saved_figure(point, "miss_ratio"), error);
    add_ratio(table, stow_saved_figure(point, "byte_miss_ratio"), byte_error);
    add_ratio(table, stow_saved_figure(point, "read_miss_ratio"), 0);
    stow_cell_number(table, stow_saved_figure(point, "misses"));
    stow_cell_number(table, error);
    stow_cell_number(table, byte_error);
}

static bool is_power_of_two(double value)
{
    int exponent = 0;
    return frexp(value, &exponent) == 0.5;
}

static void view_points(struct stow_node points, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Cache size", .key = "size_bytes", .is_number = true},
        {.title = "Miss ratio", .key = "miss_ratio", .is_number = true},
        {.title = "Of bytes", .key = "byte_miss_ratio", .is_number = true},
        {.title = "Of reads", .key = "read_miss_ratio", .is_number = true},
        {.title = "Misses", .key = "misses", .is_number = true},
        {.title = "", .key = "miss_ratio_error", .is_number = true, .is_csv_only = true},
        {.title = "", .key = "byte_miss_ratio_error", .is_number = true, .is_csv_only = true},
        {0},
    };
    size_t powers = 0;
    STOW_EACH (point, points) {
        powers += is_power_of_two(stow_saved_figure(point, "size_bytes"));
    }
    size_t count = stow_node_count(points);
    bool is_thinned = count > MOST_PLAIN_ROWS && powers * 4 > count;
    struct stow_table *shown = stow_page_table(page, columns);
    struct stow_table *all = stow_table_new(page->arena, columns);
    STOW_EACH (point, points) {
        add_row(all, point);
        if (!is_thinned || is_power_of_two(stow_saved_figure(point, "size_bytes"))) {
            add_row(shown, point);
        }
    }
    page->csv = all;
    if (is_thinned) {
        stow_page_paragraph(page, "JSON and CSV have all %zu sizes, and --sizes gives any others.",
                            count);
    }
}

void stow_view_trace_curve(struct stow_node curve, struct stow_page *page)
{
    struct stow_node points = stow_get_array(curve, "points");
    page->title = "LRU miss ratio curve";
    stow_view_trace_input(stow_get(curve, "trace"), page);
    view_facts(curve, page);
    if (stow_node_count(points) > 1) {
        chart_curve(points, page);
    }
    view_points(points, page);
    stow_page_warnings(page, stow_get_texts(curve, "warnings"));
}
