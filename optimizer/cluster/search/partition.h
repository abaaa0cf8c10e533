/* partition.h: the cheapest way to split some units among the pool's loads.
 *
 * This is Mimir's dynamic program, best(n) = min(load + best(n - load)), but it visits only the
 * cells that can be reached with little waste, in order of waste, as Dijkstra's algorithm does. */
#ifndef STOW_OPTIMIZER_CLUSTER_SEARCH_PARTITION_H
#define STOW_OPTIMIZER_CLUSTER_SEARCH_PARTITION_H

#include "optimizer/cluster/search/master.h"

/* Looks for a layout that wastes less than `most_waste` in all, and offers it to the outcome.
 * Returns a waste below which the pool holds no layout. */
double stow_partition(struct stow_search *search, const int *units, const struct stow_cover *cover,
                      double most_waste, struct stow_arena *arena, struct stow_outcome *outcome);

#endif
