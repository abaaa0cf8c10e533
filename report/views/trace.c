#include "report/views/views.h"

const struct stow_view stow_trace_views[] = {{0}};
