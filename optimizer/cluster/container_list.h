/* container_list.h: the containers of a problem: each workload, variant and size, on local disks
 * and on the cheapest volume of each type. */
#ifndef STOW_OPTIMIZER_CLUSTER_CONTAINER_LIST_H
#define STOW_OPTIMIZER_CLUSTER_CONTAINER_LIST_H

#include "optimizer/cluster/problem.h"

/* Needs the machines. More than STOW_MOST_CONTAINERS is bad input. */
bool stow_list_containers(struct stow_problem *problem, struct stow_arena *arena,
                          struct stow_error *err);

#endif
