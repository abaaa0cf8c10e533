/* tidy.h: fewer containers for the same money. The search sees only cost, and where a machine has
 * room to spare it may run twenty servers that one could replace. */
#ifndef STOW_OPTIMIZER_CLUSTER_TIDY_H
#define STOW_OPTIMIZER_CLUSTER_TIDY_H

#include "optimizer/cluster/cluster.h"
#include "optimizer/cluster/problem.h"

/* The machines must be of `choice`. Their containers end up by workload, the largest first. */
void stow_tidy_machines(const struct stow_problem *problem, const struct stow_choice *choice,
                        enum stow_disk_rule storage, struct stow_arena *arena,
                        struct stow_machines *machines);

#endif
