#include "optimizer/transfer.h"

#include <math.h>

void stow_warn_of_transfer(struct stow_plan *plan, const char *from, const char *to,
                           const struct stow_transfer *route)
{
    if (!route->caution) {
        return;
    }
    if (stow_same(to, STOW_CROSS_ZONE)) {
        stow_plan_warn(plan, "The price of transfer between the zones of %s %s.", from,
                       route->caution);
    } else {
        stow_plan_warn(plan, "The price of transfer from %s to %s %s.", from,
                       stow_same(to, STOW_INTERNET) ? "the internet" : to, route->caution);
    }
}

void stow_bill_transfer(struct stow_plan *plan, const struct stow_transfer *route,
                        struct stow_line_item item)
{
    double gib = item.quantity;
    item.product = route->name;
    item.unit = "GiB";
    item.price_note = route->price_note;
    double billed_gib = 0;
    for (size_t i = 0; i < route->price.count && billed_gib < gib; i++) {
        const struct stow_tier *tier = &route->price.items[i];
        double top_gib = fmin(gib, tier->up_to_gib);
        item.quantity = top_gib - billed_gib;
        item.unit_usd = tier->usd_per_gib;
        stow_plan_add_item(plan, &item);
        billed_gib = top_gib;
    }
    if (gib > 0) {
        stow_warn_of_transfer(plan, item.region, route->name, route);
    }
}
