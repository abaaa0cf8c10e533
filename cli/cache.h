/* cache.h: the `caches` of a spec, for `plan`; and the parts of a run, for `merge`. */
#ifndef STOW_CLI_CACHE_H
#define STOW_CLI_CACHE_H

#include "cli/parts.h"
#include "optimizer/plan.h"
#include "workloads/spec.h"

bool stow_plan_caches(const struct stow_call *call, const struct stow_spec *spec,
                      struct stow_plan *plan);

extern const struct stow_merger stow_cache_merger;

#endif
