/* Lines over two axes. What is chosen is named above the plot, where no line can run through it. */
#include <math.h>

#include "report/charts/svg.h"

enum {
    PLOT_PX = 190,
    TICK_GAP_PX = 8,
    RIGHT_MARGIN_PX = 18,
    /* With more points than this, a line's dots would run together. */
    MOST_DOTS = 24,
    MOST_CHOICES_NAMED = 4
};

struct plot {
    const struct stow_chart *chart;
    struct stow_scale x;
    struct stow_scale y;
    double top_px;
};

static bool is_placed(const struct stow_chart_point *point)
{
    return stow_is_drawable(point->x) && stow_is_drawable(point->y);
}

static double down_px(const struct plot *plot, double y)
{
    return plot->top_px + PLOT_PX * (1 - stow_scale_place(&plot->y, y));
}

static struct plot plot_of(const struct stow_chart *chart)
{
    struct stow_extent x = {0};
    struct stow_extent y = {0};
    for (size_t i = 0; i < chart->series.count; i++) {
        for (size_t j = 0; j < chart->series.items[i].points.count; j++) {
            const struct stow_chart_point *point = &chart->series.items[i].points.items[j];
            if (is_placed(point)) {
                stow_extent_add(&x, point->x);
                stow_extent_add(&y, point->y);
                stow_extent_add(&y, point->y + fmax(point->spread, 0));
            }
        }
    }
    /* An axis that left out 0 would make a small difference look large. */
    if (!chart->y.is_logarithmic) {
        stow_extent_add(&y, 0);
    }
    return (struct plot){.chart = chart,
                         .x = stow_scale_for(chart->arena, &chart->x, x),
                         .y = stow_scale_for(chart->arena, &chart->y, y)};
}

static void make_margins(const struct plot *plot, struct stow_canvas *canvas)
{
    for (size_t i = 0; i < plot->y.ticks.count; i++) {
        canvas->left_px = fmax(canvas->left_px, ceil(stow_text_px(plot->y.ticks.items[i].text)));
    }
    canvas->left_px += TICK_GAP_PX;
    canvas->right_px = RIGHT_MARGIN_PX;
    canvas->least_width_px -= canvas->left_px + canvas->right_px;
}

/* For text that starts at the drawing's left edge, in the margin, or ends just before the plot. */
static void open_shifted(double right_px, struct stow_canvas *canvas)
{
    stow_buffer_format(canvas->out, "<g transform=\"translate(%.0f)\">\n", right_px);
}

static void draw_y_title(const struct plot *plot, struct stow_canvas *canvas)
{
    struct stow_arena *arena = plot->chart->arena;
    struct stow_texts title =
        stow_label_lines(arena, stow_axis_title(arena, &plot->chart->y, &plot->y),
                         canvas->least_width_px + canvas->left_px);
    open_shifted(-canvas->left_px, canvas);
    stow_draw_text(canvas, "quiet", 0, canvas->height_px, &title);
    stow_buffer_text(canvas->out, "</g>\n");
    canvas->height_px += (double)title.count * STOW_LINE_PX;
}

/* Centred over the point if it fits there, or else against the nearer end. */
static void name_choice(const struct plot *plot, const struct stow_chart_point *point,
                        struct stow_canvas *canvas)
{
    struct stow_texts lines =
        stow_label_lines(plot->chart->arena, point->label, canvas->least_width_px);
    double half = 0;
    for (size_t i = 0; i < lines.count; i++) {
        half = fmax(half, stow_text_px(lines.items[i]) / canvas->least_width_px / 2);
    }
    double place = stow_scale_place(&plot->x, point->x);
    if (place < half) {
        stow_draw_text(canvas, "chosen", fmin(place, 1 - 2 * half), canvas->height_px, &lines);
    } else if (place > 1 - half) {
        stow_draw_text(canvas, "chosen end", fmax(place, 2 * half), canvas->height_px, &lines);
    } else {
        stow_draw_text(canvas, "chosen middle", place, canvas->height_px, &lines);
    }
    canvas->height_px += (double)lines.count * STOW_LINE_PX;
}

static void name_choices(const struct plot *plot, struct stow_canvas *canvas)
{
    size_t named = 0;
    for (size_t i = 0; i < plot->chart->series.count; i++) {
        const struct stow_series *series = &plot->chart->series.items[i];
        for (size_t j = 0; j < series->points.count && named < MOST_CHOICES_NAMED; j++) {
            const struct stow_chart_point *point = &series->points.items[j];
            if (point->is_chosen && point->label && is_placed(point)) {
                name_choice(plot, point, canvas);
                named++;
            }
        }
    }
}

static void draw_y_ticks(const struct plot *plot, struct stow_canvas *canvas)
{
    double last_px = INFINITY;
    for (size_t i = 0; i < plot->y.ticks.count; i++) {
        const struct stow_tick *tick = &plot->y.ticks.items[i];
        double at_px = down_px(plot, tick->value);
        if (last_px - at_px >= STOW_LINE_PX + TICK_GAP_PX / 2.0) {
            stow_draw_rule(canvas, "grid", 0, at_px, 1, at_px);
            open_shifted(-TICK_GAP_PX, canvas);
            stow_draw_word(canvas, "quiet end", 0, at_px - STOW_LINE_PX / 2.0, tick->text);
            stow_buffer_text(canvas->out, "</g>\n");
            last_px = at_px;
        }
    }
}

/* A path cannot take percentages, so it lies in a box of its own that is stretched to the plot. */
static void draw_path(const struct plot *plot, const struct stow_series *series,
                      struct stow_canvas *canvas)
{
    stow_buffer_format(canvas->out,
                       "<svg y=\"%.1f\" width=\"100%%\" height=\"%d\" viewBox=\"0 0 100 %d\" "
                       "preserveAspectRatio=\"none\"><path class=\"curve\" d=\"",
                       plot->top_px, PLOT_PX, PLOT_PX);
    bool is_joined = false;
    for (size_t i = 0; i < series->points.count; i++) {
        const struct stow_chart_point *point = &series->points.items[i];
        if (is_placed(point)) {
            stow_buffer_format(canvas->out, "%c%.2f %.1f", is_joined ? 'L' : 'M',
                               100 * stow_scale_place(&plot->x, point->x),
                               down_px(plot, point->y) - plot->top_px);
        }
        is_joined = is_placed(point);
    }
    stow_buffer_text(canvas->out, "\"/></svg>\n");
}

static void draw_point(const struct plot *plot, const struct stow_chart_point *point, bool has_dot,
                       struct stow_canvas *canvas)
{
    const struct stow_chart *chart = plot->chart;
    double place = stow_scale_place(&plot->x, point->x);
    if (point->spread > 0) {
        stow_draw_rule(canvas, "spread", place, down_px(plot, point->y - point->spread), place,
                       down_px(plot, point->y + point->spread));
    }
    if (point->is_chosen) {
        stow_draw_rule(canvas, "guide", place, plot->top_px - TICK_GAP_PX, place,
                       plot->top_px + PLOT_PX);
    }
    if (point->is_chosen || has_dot) {
        stow_buffer_format(canvas->out,
                           "<circle class=\"%s\" cx=\"%.2f%%\" cy=\"%.1f\" r=\"%d\"><title>%s: "
                           "%s</title></circle>\n",
                           point->is_chosen ? "choice" : "dot", 100 * place,
                           down_px(plot, point->y), point->is_chosen ? 5 : 3,
                           stow_quantity_text(chart->arena, chart->x.quantity, point->x),
                           stow_quantity_text(chart->arena, chart->y.quantity, point->y));
    }
}

void stow_draw_lines(const struct stow_chart *chart, struct stow_canvas *canvas)
{
    struct plot plot = plot_of(chart);
    make_margins(&plot, canvas);
    draw_y_title(&plot, canvas);
    name_choices(&plot, canvas);
    plot.top_px = canvas->height_px + STOW_BASELINE_PX;
    draw_y_ticks(&plot, canvas);
    canvas->height_px = plot.top_px + PLOT_PX;
    stow_draw_bottom_axis(&chart->x, &plot.x, canvas);

    const char **classes = stow_series_classes(chart);
    for (size_t i = 0; i < chart->series.count; i++) {
        const struct stow_series *series = &chart->series.items[i];
        stow_buffer_format(canvas->out, "<g class=\"%s\">\n", classes[i]);
        draw_path(&plot, series, canvas);
        for (size_t j = 0; j < series->points.count; j++) {
            if (is_placed(&series->points.items[j])) {
                draw_point(&plot, &series->points.items[j], series->points.count <= MOST_DOTS,
                           canvas);
            }
        }
        stow_buffer_text(canvas->out, "</g>\n");
    }
}
