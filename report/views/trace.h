/* trace.h: the views of `trace stats` and `trace curve`. */
#ifndef STOW_REPORT_VIEWS_TRACE_H
#define STOW_REPORT_VIEWS_TRACE_H

#include "report/views/views.h"

void stow_view_trace_stats(struct stow_node stats, struct stow_page *page);
void stow_view_trace_curve(struct stow_node curve, struct stow_page *page);

#endif
