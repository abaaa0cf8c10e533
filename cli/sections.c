#include "cli/sections.h"

#include "cli/cache.h"
#include "cli/place.h"
#include "cli/planners.h"
#include "cli/tiers.h"

bool stow_plan_sections(const struct stow_call *call, const struct stow_spec *spec,
                        struct stow_plan *plan)
{
    return stow_plan_caches(call, spec, plan) &&
           stow_plan_entries(call, spec, &stow_place_planner, plan) &&
           stow_plan_tiers(call, spec, plan) &&
           stow_plan_entries(call, spec, &stow_racks_planner, plan) &&
           stow_plan_entries(call, spec, &stow_prefetch_planner, plan);
}
