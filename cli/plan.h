/* plan.h: what `plan` and `verify` share. */
#ifndef STOW_CLI_PLAN_H
#define STOW_CLI_PLAN_H

#include "cli/command.h"
#include "optimizer/cluster/terms.h"

extern const struct stow_command stow_verify_command;
extern const struct stow_command stow_example_command;

/* The terms for the spec's workloads, at the prices of its region or of --catalog. */
bool stow_load_terms(const struct stow_call *call, const struct stow_spec *spec,
                     struct stow_terms *terms);

#endif
