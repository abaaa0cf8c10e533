/* trace_input.h: what was read of a trace, for any view of an answer that came from one. */
#ifndef STOW_REPORT_VIEWS_TRACE_INPUT_H
#define STOW_REPORT_VIEWS_TRACE_INPUT_H

#include "report/views/views.h"

/* One paragraph, from an object as in schemas/trace-input.schema.json. A missing one adds nothing.
 */
void stow_view_trace_input(struct stow_node trace, struct stow_page *page);

#endif
