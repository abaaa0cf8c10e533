/* Prints a page of charts and tables that no view should need, for test_browser.py to inspect. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "report/writers/writers.h"

static const char *const labels[] = {
    "=1+1 <b id=\"x\">é</b> ${var.x}",
    "WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW",
    "a label of many ordinary words that goes on and on, for longer than any chart has room for it",
    "注文の記録と監査の記録と注文の記録と監査の記録",
    "",
    NULL,
};

/* Each is a set of three values that a careless axis would get wrong. */
static const double odd_values[][3] = {
    {0, 0, 0},
    {5, 5, 5},
    {-3, 0, 12},
    {1e-9, 1e-3, 1e30},
    {1000, 1000.01, 1000.02},
    {0, 3600, 9e6},
    {NAN, 2, INFINITY},
    {NAN, NAN, NAN},
    {-1e300, 1e-300, 1e300},
};

static void add_odd_chart(enum stow_chart_kind kind, size_t number, bool is_logarithmic,
                          struct stow_page *page)
{
    const double *values = odd_values[number];
    struct stow_axis axis = {labels[(number + 2) % STOW_COUNT(labels)],
                             (enum stow_quantity)(number % (STOW_PERCENT + 1)), is_logarithmic};
    const char *title = stow_format(page->arena, "%g, %g, %g", values[0], values[1], values[2]);
    struct stow_chart *chart = stow_page_chart(
        page, (struct stow_chart){.kind = kind, .title = title, .x = axis, .y = axis});
    stow_chart_series(chart, NULL);
    for (size_t i = 0; i < 3; i++) {
        stow_chart_point(chart, (struct stow_chart_point){
                                    .label = labels[(number + i) % STOW_COUNT(labels)],
                                    .x = values[i],
                                    .y = values[i],
                                    .spread = fabs(values[i]) * (double)(number % 3),
                                    .is_chosen = true,
                                });
    }
}

static void add_crowded_chart(enum stow_chart_kind kind, size_t series, size_t points,
                              struct stow_page *page)
{
    const char *title = stow_format(page->arena, "%zu series of %zu points", series, points);
    struct stow_chart *chart = stow_page_chart(
        page,
        (struct stow_chart){
            .kind = kind, .title = title, .x = {"Size", STOW_BYTES, true}, .y = {"USD", STOW_USD}});
    for (size_t i = 0; i < series; i++) {
        stow_chart_series(chart, i < 3 ? labels[i] : stow_format(page->arena, "series %zu", i));
        for (size_t j = 0; j < points; j++) {
            stow_chart_point(chart, (struct stow_chart_point){
                                        .label = stow_format(page->arena, "point %zu", j),
                                        .x = 1e6 * pow((double)j + 1, 2),
                                        .y = 100 * ((double)i + 1) / sqrt((double)j + 1),
                                        .is_chosen = j == i,
                                    });
        }
    }
}

static void add_long_table(size_t rows, struct stow_page *page)
{
    static const struct stow_column columns[] = {{.title = "Name"},
                                                 {.title = "Note"},
                                                 {.title = "Size", .is_number = true},
                                                 {.title = "Cost", .is_number = true},
                                                 {0}};
    struct stow_table *table = stow_page_table(page, columns);
    for (size_t i = 0; i < rows; i++) {
        stow_cell_text(table, labels[i % STOW_COUNT(labels)]);
        stow_cell_text(table, labels[(i + 1) % STOW_COUNT(labels)]);
        stow_cell_size(table, pow((double)i, 5));
        stow_cell_usd(table, pow((double)i, 3));
    }
}

int main(void)
{
    static const size_t sizes[][2] = {{0, 0}, {1, 0}, {1, 1}, {3, 12}, {20, 5}, {1, 300}};
    struct stow_arena *arena = stow_arena_new(abort);
    struct stow_page page = {.arena = arena, .title = labels[1]};
    for (size_t i = 0; labels[i]; i++) {
        stow_page_fact(&page, labels[i], labels[i], labels[i]);
    }
    stow_page_warnings(&page, stow_texts_of(labels));
    for (enum stow_chart_kind kind = STOW_BARS; kind <= STOW_LINES; kind++) {
        for (size_t i = 0; i < STOW_COUNT(sizes); i++) {
            add_crowded_chart(kind, sizes[i][0], sizes[i][1], &page);
        }
        for (size_t i = 0; i < 2 * STOW_COUNT(odd_values); i++) {
            add_odd_chart(kind, i / 2, i % 2, &page);
        }
    }
    add_long_table(0, &page);
    add_long_table(6, &page);
    add_long_table(300, &page);
    struct stow_buffer out = stow_buffer_new(arena);
    stow_html_writer.write(&page, (struct stow_node){0}, &(struct stow_report_style){0}, &out);
    fputs(out.bytes, stdout);
    stow_arena_free(arena);
    return 0;
}
