#include "report/views/views.h"

const struct stow_view stow_profile_views[] = {{0}};
