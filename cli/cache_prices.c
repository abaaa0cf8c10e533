#include "cli/cache_prices.h"

#define GIVEN_NOTE "your price"
#define PARTLY_GIVEN_NOTE "with your prices"

const struct stow_option stow_direct_price_options[] = {
    {"egress-usd-per-gib", "USD", "the price of bytes that cross, instead of the regions'", false},
    {"storage-usd-per-gib-month", "USD", "the price of keeping copies", false},
    {"get-usd-per-1000", "USD", "the price of GETs, at the origin and at the copies", false},
    {"put-usd-per-1000", "USD", "the price of PUTs", false},
    {0},
};

struct stow_direct_prices stow_direct_prices_of(const struct stow_asking *asking)
{
    static const char *const keys[] = {STOW_DIRECT_PRICE_KEYS};
    struct stow_direct_prices direct = {0};
    direct.egress_usd_per_gib = stow_ask_price(asking, "egress_usd_per_gib");
    direct.storage_usd_per_gib_month = stow_ask_price(asking, "storage_usd_per_gib_month");
    direct.get_usd_per_1000 = stow_ask_price(asking, "get_usd_per_1000");
    direct.put_usd_per_1000 = stow_ask_price(asking, "put_usd_per_1000");
    for (size_t i = 0; i < STOW_COUNT(keys); i++) {
        direct.any_given |= stow_is_asked(asking, keys[i]);
    }
    return direct;
}

static void override_class(const struct stow_direct_prices *direct, struct stow_storage_class *kind)
{
    int given_count = 0;
    if (!isnan(direct->storage_usd_per_gib_month)) {
        kind->rent = stow_flat_price(direct->storage_usd_per_gib_month);
        given_count++;
    }
    if (!isnan(direct->get_usd_per_1000)) {
        kind->get_usd = direct->get_usd_per_1000 / 1000;
        given_count++;
    }
    if (!isnan(direct->put_usd_per_1000)) {
        kind->put_usd = direct->put_usd_per_1000 / 1000;
        given_count++;
    }
    if (given_count > 0) {
        kind->price_note = kind->name && given_count < 3 ? PARTLY_GIVEN_NOTE : GIVEN_NOTE;
    }
}

static bool take_catalogs(const struct stow_catalog *origin, const struct stow_catalog *region,
                          const struct stow_direct_prices *direct, struct stow_tariff *tariff,
                          struct stow_error *err)
{
    const struct stow_catalog *bare = origin->storage.class_count == 0 ? origin : region;
    if (bare->storage.class_count == 0) {
        return stow_fail(err, STOW_EINPUT,
                         "no object storage price is known for %s; give one with --overlay FILE",
                         bare->region);
    }
    const struct stow_transfer *link = stow_find_transfer(&origin->storage, region->region);
    if (!link && isnan(direct->egress_usd_per_gib)) {
        return stow_fail(err, STOW_EINPUT,
                         "no transfer price is known from %s to %s; give one with "
                         "--egress-usd-per-gib or --overlay FILE",
                         origin->region, region->region);
    }
    tariff->origin = origin->region;
    tariff->region = region->region;
    tariff->link = link ? *link : tariff->link;
    tariff->source = origin->storage.classes[0];
    tariff->store = region->storage.classes[0];
    return true;
}

bool stow_tariff_between(const struct stow_catalog *origin, const struct stow_catalog *region,
                         const struct stow_storage_class *kind,
                         const struct stow_direct_prices *direct, struct stow_tariff *tariff,
                         struct stow_error *err)
{
    *tariff = (struct stow_tariff){.link.price = stow_flat_price(0),
                                   .source.rent = stow_flat_price(0),
                                   .store.rent = stow_flat_price(0)};
    if (origin && !take_catalogs(origin, region, direct, tariff, err)) {
        return false;
    }
    if (kind) {
        tariff->store = *kind;
    }
    if (!isnan(direct->egress_usd_per_gib)) {
        tariff->link = (struct stow_transfer){.name = tariff->link.name,
                                              .price = stow_flat_price(direct->egress_usd_per_gib),
                                              .price_note = GIVEN_NOTE};
    }
    override_class(direct, &tariff->source);
    override_class(direct, &tariff->store);
    return true;
}

void stow_cite_own_prices(struct stow_plan *plan)
{
    stow_plan_add_prices(plan, NULL, "yours", NULL, &(struct stow_texts){0});
}

void stow_cite_tariff(const struct stow_catalog *origin, const struct stow_catalog *region,
                      const struct stow_direct_prices *direct, const struct stow_tariff *tariff,
                      struct stow_plan *plan)
{
    if (direct->any_given) {
        stow_cite_own_prices(plan);
    }
    if (!origin) {
        return;
    }
    if (origin != region) {
        const char *as_of = tariff->link.as_of ? tariff->link.as_of : tariff->source.as_of;
        stow_plan_add_prices(plan, origin->region, origin->origin, as_of, &origin->sources);
    }
    stow_plan_add_prices(plan, region->region, region->origin, tariff->store.as_of,
                         &region->sources);
}
