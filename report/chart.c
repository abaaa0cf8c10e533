#include "report/chart.h"

#include <assert.h>

void stow_chart_series(struct stow_chart *chart, const char *name)
{
    STOW_PUSH(chart->arena, &chart->series, (struct stow_series){.name = name});
}

void stow_chart_point(struct stow_chart *chart, struct stow_chart_point point)
{
    assert(chart->series.count > 0);
    STOW_PUSH(chart->arena, &chart->series.items[chart->series.count - 1].points, point);
}
