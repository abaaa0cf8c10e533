/* trace_section.h: what every planner that reads a trace says of it. */
#ifndef STOW_OPTIMIZER_TRACE_SECTION_H
#define STOW_OPTIMIZER_TRACE_SECTION_H

#include "optimizer/plan.h"
#include "workloads/traces/trace.h"

/* Adds `trace`, with the reader's warnings. */
void stow_put_trace_section(const struct stow_trace *trace, struct stow_plan *plan);

/* Says that this many reads were left out because a CDN answered them, if any were. */
void stow_warn_of_edge_hits(double count, struct stow_plan *plan);

#endif
