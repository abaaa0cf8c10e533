#include "report/charts/draw.h"

#include "report/charts/svg.h"
#include "report/writers/writers.h"

/* The least widths of the two layouts; the style sheet changes from one to the other at the second.
 */
enum {
    NARROW_PX = 260,
    WIDE_PX = 420
};

static void add_figures_row(const struct stow_chart *chart, const struct stow_series *series,
                            const struct stow_chart_point *point, struct stow_table *table)
{
    struct stow_arena *arena = chart->arena;
    bool is_bar = chart->kind == STOW_BARS;
    const char *value = stow_quantity_text(arena, chart->y.quantity, point->y);
    if (point->spread > 0) {
        value = stow_format(arena, "%s ± %s", value,
                            stow_quantity_text(arena, chart->y.quantity, point->spread));
    }
    stow_cell_text(table, chart->series.count > 1 ? series->name : NULL);
    stow_cell_text(table,
                   is_bar ? point->label : stow_quantity_text(arena, chart->x.quantity, point->x));
    stow_cell_figure(table, point->y, value);
    stow_cell_text(table, is_bar ? NULL : point->label);
}

struct stow_table *stow_chart_figures(const struct stow_chart *chart)
{
    const struct stow_column columns[] = {
        {.title = "Series"},
        {.title = chart->x.title ? chart->x.title : "Item", .is_number = chart->kind != STOW_BARS},
        {.title = chart->y.title ? chart->y.title : "Value", .is_number = true},
        {.title = "Note"},
        {0},
    };
    struct stow_table *table = stow_table_new(
        chart->arena, stow_copy(chart->arena, columns, STOW_COUNT(columns), sizeof columns[0]));
    for (size_t i = 0; i < chart->series.count; i++) {
        const struct stow_series *series = &chart->series.items[i];
        for (size_t j = 0; j < series->points.count; j++) {
            add_figures_row(chart, series, &series->points.items[j], table);
        }
    }
    return table;
}

/* All of an <svg> element but its opening name and its class. */
static const char *drawing(const struct stow_chart *chart, double least_width_px)
{
    struct stow_buffer shapes = stow_buffer_new(chart->arena);
    struct stow_canvas canvas = {.out = &shapes, .least_width_px = least_width_px};
    (chart->kind == STOW_BARS ? stow_draw_bars : stow_draw_lines)(chart, &canvas);
    return stow_format(chart->arena,
                       "role=\"img\" aria-label=\"%s\" width=\"100%%\" height=\"%.0f\" "
                       "style=\"margin-left:%.0fpx;width:calc(100%% - %.0fpx)\">\n%s</svg>\n",
                       stow_html_text(chart->arena, chart->title ? chart->title : "Chart"),
                       canvas.height_px, canvas.left_px, canvas.left_px + canvas.right_px,
                       shapes.bytes);
}

static void draw_legend(const struct stow_chart *chart, struct stow_buffer *out)
{
    const char *sample = chart->kind == STOW_BARS
                             ? "width=\"12\"><rect class=\"bar\" width=\"12\" height=\"12\"/>"
                             : "width=\"28\"><path class=\"curve\" d=\"M0 6H28\"/>";
    const char **classes = stow_series_classes(chart);
    stow_buffer_text(out, "<ul class=\"legend\">\n");
    for (size_t i = 0; i < chart->series.count; i++) {
        const char *name = chart->series.items[i].name;
        stow_buffer_format(
            out, "<li><svg class=\"%s\" aria-hidden=\"true\" height=\"12\" %s</svg>%s</li>\n",
            classes[i], sample, stow_html_text(chart->arena, name ? name : ""));
    }
    stow_buffer_text(out, "</ul>\n");
}

void stow_chart_draw(const struct stow_chart *chart, struct stow_buffer *out)
{
    if (chart->series.count > 1 || chart->is_gauge) {
        draw_legend(chart, out);
    }
    const char *wide = drawing(chart, WIDE_PX);
    const char *narrow = drawing(chart, NARROW_PX);
    if (stow_same(wide, narrow)) {
        stow_buffer_format(out, "<svg class=\"chart\" %s", wide);
    } else {
        stow_buffer_format(out, "<svg class=\"chart wide\" %s<svg class=\"chart narrow\" %s", wide,
                           narrow);
    }
}
