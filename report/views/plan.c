#include "report/views/views.h"

const struct stow_view stow_plan_views[] = {{0}};
