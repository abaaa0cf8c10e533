/* deal.h: the machines of a layout, dealt to the zones. */
#ifndef STOW_OPTIMIZER_CLUSTER_ZONES_DEAL_H
#define STOW_OPTIMIZER_CLUSTER_ZONES_DEAL_H

#include "optimizer/cluster/zones/parts.h"

/* The units of machines that fit in no zone go to as few zones as can take them, and those zones
 * are solved afresh, with `share_of_work` between them. It leaves the lower bound 0. */
struct stow_zoned stow_deal_machines(const struct stow_zoning *zoning,
                                     const struct stow_layout *layout, double share_of_work);

#endif
