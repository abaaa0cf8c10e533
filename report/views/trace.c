#include "report/views/trace.h"

const struct stow_view stow_trace_views[] = {
    {"trace-stats", stow_view_trace_stats},
    {"trace-curve", stow_view_trace_curve},
    {0},
};
