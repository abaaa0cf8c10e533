#include "report/views/views.h"

const struct stow_view stow_diff_views[] = {{0}};
