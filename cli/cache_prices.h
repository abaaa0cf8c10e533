/* cache_prices.h: tariffs for `cache` and `place`, from the regions' catalogs and from prices that
 * the user gives directly. */
#ifndef STOW_CLI_CACHE_PRICES_H
#define STOW_CLI_CACHE_PRICES_H

#include "catalogs/catalog.h"
#include "cli/asking.h"
#include "optimizer/cache/pricing/tariff.h"

extern const struct stow_option stow_direct_price_options[];
#define STOW_DIRECT_PRICE_KEYS                                                                     \
    "egress_usd_per_gib", "storage_usd_per_gib_month", "get_usd_per_1000", "put_usd_per_1000"

/* Each is NAN if not given. */
struct stow_direct_prices {
    double egress_usd_per_gib;
    double storage_usd_per_gib_month;
    double get_usd_per_1000;
    double put_usd_per_1000;
    bool any_given;
};

struct stow_direct_prices stow_direct_prices_of(const struct stow_asking *asking);

/* With each region's default class, and the direct prices laid over. The catalogs are both NULL
 * where there are no regions, and every price not given is then 0. `kind` may be NULL, or else a
 * class of `region`. */
bool stow_tariff_between(const struct stow_catalog *origin, const struct stow_catalog *region,
                         const struct stow_storage_class *kind,
                         const struct stow_direct_prices *direct, struct stow_tariff *tariff,
                         struct stow_error *err);

/* Records that the user gave a price. */
void stow_cite_own_prices(struct stow_plan *plan);

/* Records where the tariff's prices came from. */
void stow_cite_tariff(const struct stow_catalog *origin, const struct stow_catalog *region,
                      const struct stow_direct_prices *direct, const struct stow_tariff *tariff,
                      struct stow_plan *plan);

#endif
