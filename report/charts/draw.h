/* draw.h: a chart as inline SVG, and as a table. report/builtin/page.css styles the drawing. */
#ifndef STOW_REPORT_CHARTS_DRAW_H
#define STOW_REPORT_CHARTS_DRAW_H

#include "report/page.h"

/* A row for each point. */
struct stow_table *stow_chart_figures(const struct stow_chart *chart);

/* The drawing and its legend. The chart must have a point. */
void stow_chart_draw(const struct stow_chart *chart, struct stow_buffer *out);

#endif
