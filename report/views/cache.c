#include "report/views/views.h"

const struct stow_view stow_cache_views[] = {{0}};
