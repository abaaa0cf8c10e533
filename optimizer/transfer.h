/* transfer.h: the line items for bytes sent over a route with a graduated price. */
#ifndef STOW_OPTIMIZER_TRANSFER_H
#define STOW_OPTIMIZER_TRANSFER_H

#include "catalogs/storage.h"
#include "optimizer/plan.h"

/* `item` gives the part, what it is, the region that sends and the GiB of a month. Adds a line for
 * each tier that is reached, and the route's caution. */
void stow_bill_transfer(struct stow_plan *plan, const struct stow_transfer *route,
                        struct stow_line_item item);

#endif
