/* splits.h: splitting the units among the zones first, and then solving each zone. */
#ifndef STOW_OPTIMIZER_CLUSTER_ZONES_SPLITS_H
#define STOW_OPTIMIZER_CLUSTER_ZONES_SPLITS_H

#include "optimizer/cluster/zones/parts.h"

/* One split, in which no copy is shared between zones. It leaves the lower bound 0. */
struct stow_zoned stow_split_whole_copies(const struct stow_zoning *zoning);

/* Whether a zone can hold so few different mixes of units that each can be solved. */
bool stow_has_few_splits(const struct stow_zoning *zoning);

/* The best of all splits, and a bound for all of them. */
struct stow_zoned stow_split_every_way(const struct stow_zoning *zoning);

#endif
