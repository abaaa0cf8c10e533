/* hour.h: which of a plan's clusters an export builds. */
#ifndef STOW_REPORT_EXPORT_HOUR_H
#define STOW_REPORT_EXPORT_HOUR_H

#include "report/export/export.h"

/* The plan, with the cluster that its schedule runs at that hour as its `cluster`. A negative hour
 * keeps the fixed cluster, and adds a note if that is not what the plan's total pays for. */
struct stow_node stow_plan_at_hour(struct stow_node plan, int hour, struct stow_export *export);

#endif
