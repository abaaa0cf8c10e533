#include "catalogs/storage.h"

#include <math.h>
#include <string.h>

#define ENTRY_KEYS "name", "tiers", "as_of", "price_note", "caution"

static double amount_or_zero(struct stow_node node, const char *key)
{
    return stow_get_number_or(node, key, STOW_ZERO_OR_MORE, 0);
}

static void read_tier_list(struct stow_node list, const char *price_key, struct stow_tiers *tiers)
{
    size_t count = stow_node_count(list);
    if (count == 0 || count > STOW_MOST_TIERS) {
        stow_node_fail(list, NULL, "has %zu entries; expected a list of 1 to %d", count,
                       STOW_MOST_TIERS);
    }
    struct stow_range edges = STOW_ABOVE_ZERO;
    STOW_EACH (entry, list) {
        stow_node_allow(entry, (const char *[]){"up_to_gib", price_key, NULL});
        struct stow_tier *tier = &tiers->items[tiers->count++];
        bool is_last = tiers->count == count;
        if (is_last && stow_has(entry, "up_to_gib")) {
            stow_node_expected(entry, "up_to_gib", "none, since the last tier has no end");
        }
        tier->up_to_gib = is_last ? INFINITY : stow_get_number(entry, "up_to_gib", edges);
        tier->usd_per_gib = stow_get_number(entry, price_key, STOW_ZERO_OR_MORE);
        edges.least = tier->up_to_gib;
    }
}

static void read_tiers(struct stow_node node, const char *price_key, struct stow_tiers *tiers)
{
    if (!stow_has(node, "tiers")) {
        double usd = stow_get_number(node, price_key, STOW_ZERO_OR_MORE);
        tiers->items[tiers->count++] = (struct stow_tier){INFINITY, usd};
    } else if (stow_has(node, price_key)) {
        stow_node_fail(node, price_key, "is given beside tiers; expected only one of the two");
    } else {
        read_tier_list(stow_get(node, "tiers"), price_key, tiers);
    }
}

void stow_read_storage_class(struct stow_node node, struct stow_storage_class *kind)
{
    stow_node_allow(node, (const char *[]){ENTRY_KEYS, "usd_per_gib_month", "usd_per_1000_put",
                                           "usd_per_1000_get", "retrieval_usd_per_gib",
                                           "upload_usd_per_gib", "min_days", "min_billable_kib",
                                           "offline", NULL});
    kind->name = stow_get_text(node, "name");
    kind->as_of = stow_get_text_or(node, "as_of", NULL);
    kind->price_note = stow_get_text_or(node, "price_note", NULL);
    kind->caution = stow_get_text_or(node, "caution", NULL);
    kind->is_offline = stow_get_bool_or(node, "offline", false);
    read_tiers(node, "usd_per_gib_month", &kind->rent);
    kind->put_usd = stow_get_number(node, "usd_per_1000_put", STOW_ZERO_OR_MORE) / 1000;
    kind->get_usd = stow_get_number(node, "usd_per_1000_get", STOW_ZERO_OR_MORE) / 1000;
    kind->retrieval_usd_per_gib = amount_or_zero(node, "retrieval_usd_per_gib");
    kind->upload_usd_per_gib = amount_or_zero(node, "upload_usd_per_gib");
    kind->min_days = amount_or_zero(node, "min_days");
    kind->min_billable_kib = amount_or_zero(node, "min_billable_kib");
}

void stow_read_transfer(struct stow_node node, struct stow_transfer *transfer)
{
    stow_node_allow(node,
                    (const char *[]){ENTRY_KEYS, "usd_per_gib", "usd_per_hour", "both_ends", NULL});
    transfer->name = stow_lower_case(node.source->arena, stow_get_text(node, "name"));
    const char *const destinations[] = {
        STOW_INTERNET,        STOW_CROSS_ZONE,  STOW_NAT, "other-regions",
        "internet-australia", "internet-china", NULL};
    struct stow_texts known = stow_texts_of(destinations);
    if (!strchr(transfer->name, ':') && !stow_texts_contain(&known, transfer->name)) {
        stow_node_expected(node, "name",
                           "provider:region, internet, cross-zone, nat or other-regions");
    }
    transfer->as_of = stow_get_text_or(node, "as_of", NULL);
    transfer->price_note = stow_get_text_or(node, "price_note", NULL);
    transfer->caution = stow_get_text_or(node, "caution", NULL);
    transfer->usd_per_hour = amount_or_zero(node, "usd_per_hour");
    read_tiers(node, "usd_per_gib", &transfer->price);
    if (stow_get_bool_or(node, "both_ends", false)) {
        for (size_t i = 0; i < transfer->price.count; i++) {
            transfer->price.items[i].usd_per_gib *= 2;
        }
    }
}

void stow_read_storage(struct stow_node catalog, const char *region, struct stow_storage *storage)
{
    struct stow_arena *arena = catalog.source->arena;
    struct stow_node classes = stow_get(catalog, "object_storage");
    struct stow_node transfers = stow_get(catalog, "transfer");
    *storage = (struct stow_storage){
        .region = region,
        .classes = STOW_NEW(arena, struct stow_storage_class, stow_node_count(classes)),
        .transfers = STOW_NEW(arena, struct stow_transfer, stow_node_count(transfers)),
    };
    STOW_EACH (entry, classes) {
        stow_read_storage_class(entry, &storage->classes[storage->class_count++]);
    }
    STOW_EACH (entry, transfers) {
        stow_read_transfer(entry, &storage->transfers[storage->transfer_count++]);
    }
}

double stow_tiered_usd(const struct stow_tiers *tiers, double gib)
{
    double usd = 0;
    double paid_gib = 0;
    for (size_t i = 0; i < tiers->count && paid_gib < gib; i++) {
        double top_gib = fmin(gib, tiers->items[i].up_to_gib);
        usd += (top_gib - paid_gib) * tiers->items[i].usd_per_gib;
        paid_gib = top_gib;
    }
    return usd;
}

const struct stow_storage_class *stow_find_class(const struct stow_storage *storage,
                                                 const char *name)
{
    for (size_t i = 0; i < storage->class_count; i++) {
        if (stow_same(storage->classes[i].name, name)) {
            return &storage->classes[i];
        }
    }
    return NULL;
}

static const struct stow_transfer *named_transfer(const struct stow_storage *storage,
                                                  const char *name)
{
    for (size_t i = 0; i < storage->transfer_count; i++) {
        if (stow_same(storage->transfers[i].name, name)) {
            return &storage->transfers[i];
        }
    }
    return NULL;
}

/* Google charges more for traffic that ends in these two places. */
static const char *dearer_internet_name(const char *to)
{
    if (strstr(to, ":australia") || stow_same(to, "aws:ap-southeast-2") ||
        stow_same(to, "aws:ap-southeast-4")) {
        return "internet-australia";
    }
    return strstr(to, ":cn-") || strstr(to, ":china") ? "internet-china" : STOW_INTERNET;
}

const struct stow_transfer *stow_find_transfer(const struct stow_storage *storage, const char *to)
{
    static const struct stow_transfer within_region = {.name = "same region",
                                                       .price = {{{INFINITY, 0}}, 1}};
    if (stow_same(to, storage->region)) {
        return &within_region;
    }
    const struct stow_transfer *found = named_transfer(storage, to);
    if (found || !strchr(to, ':')) {
        return found;
    }
    bool is_same_provider = strncmp(to, storage->region, strcspn(to, ":") + 1) == 0;
    found = named_transfer(storage, is_same_provider ? "other-regions" : dearer_internet_name(to));
    return found ? found : named_transfer(storage, STOW_INTERNET);
}
