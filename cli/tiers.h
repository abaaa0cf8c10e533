/* tiers.h: a spec's `tiers` as a section of its plan. */
#ifndef STOW_CLI_TIERS_H
#define STOW_CLI_TIERS_H

#include "cli/command.h"
#include "optimizer/plan.h"
#include "workloads/spec.h"

extern const struct stow_command stow_tiers_command;

/* Adds `tiers` to the plan, if the spec has any. */
bool stow_plan_tiers(const struct stow_call *call, const struct stow_spec *spec,
                     struct stow_plan *plan);

#endif
