#include "report/chart.h"

#include <assert.h>

void stow_chart_series(struct stow_chart *chart, const char *name)
{
    struct stow_series series = {.name = name, .colour = chart->series.count};
    STOW_PUSH(chart->arena, &chart->series, series);
}

void stow_chart_colour(struct stow_chart *chart, size_t colour)
{
    assert(chart->series.count > 0);
    chart->series.items[chart->series.count - 1].colour = colour;
}

void stow_chart_point(struct stow_chart *chart, struct stow_chart_point point)
{
    assert(chart->series.count > 0);
    STOW_PUSH(chart->arena, &chart->series.items[chart->series.count - 1].points, point);
}
