/* planners.h: the planners that are both a command and a list in a spec (see asking.h). */
#ifndef STOW_CLI_PLANNERS_H
#define STOW_CLI_PLANNERS_H

#include "cli/command.h"
#include "optimizer/plan.h"
#include "workloads/spec.h"

struct stow_asking;

struct stow_planner {
    const char *kind;        /* The command, the key in a spec and a plan, and the view. */
    const char *const *keys; /* Of an entry; ends with NULL. */
    bool (*answer)(const struct stow_asking *asking);
};

extern const struct stow_planner stow_racks_planner;
extern const struct stow_planner stow_prefetch_planner;
extern const struct stow_command stow_racks_command;
extern const struct stow_command stow_prefetch_command;

void stow_run_planner(const struct stow_call *call, const struct stow_planner *planner);
/* Answers each entry of the spec's list, if it has one. */
bool stow_plan_entries(const struct stow_call *call, const struct stow_spec *spec,
                       const struct stow_planner *planner, struct stow_plan *plan);

#endif
