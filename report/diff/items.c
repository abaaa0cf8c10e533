/* Line items are paired by what they buy. One thing can have several prices (tiers, say), so those
 * whose price is unchanged are paired first, and the rest in their order. */
#include <assert.h>
#include <math.h>
#include <stdlib.h>

#include "report/diff/parts.h"

struct pair {
    const struct stow_saved_item *before; /* Either may be NULL. */
    const struct stow_saved_item *after;
    size_t order;
};

/* The pairs that still lack their new item and have one key, as a queue. */
struct waiting {
    STOW_LIST(size_t) pairs;
    size_t next;
};

struct pairing {
    struct stow_arena *arena;
    bool ignores_region;
    STOW_LIST(struct pair) pairs;
    bool *is_paired; /* For each new item. */
};

static const char *key_of(const struct pairing *pairing, const struct stow_saved_item *item,
                          bool with_price)
{
    const char *region = item->region && !pairing->ignores_region ? item->region : "";
    return stow_format(pairing->arena, "%s\n%s\n%s\n%s\n%.12g", item->part, item->what, region,
                       item->unit ? item->unit : "", with_price ? item->unit_usd : 0);
}

static void pair_up(const struct stow_saved_costs *new_costs, bool with_price,
                    struct pairing *pairing)
{
    struct stow_arena *arena = pairing->arena;
    struct stow_tally keys = {.arena = arena};
    struct waiting *queues =
        STOW_NEW(arena, struct waiting, pairing->pairs.count + new_costs->items.count);
    for (size_t i = 0; i < pairing->pairs.count; i++) {
        const struct pair *pair = &pairing->pairs.items[i];
        if (!pair->after) {
            size_t key = stow_tally_add(&keys, key_of(pairing, pair->before, with_price), 0);
            STOW_PUSH(arena, &queues[key].pairs, i);
        }
    }
    for (size_t i = 0; i < new_costs->items.count; i++) {
        const struct stow_saved_item *item = &new_costs->items.items[i];
        struct waiting *queue =
            &queues[stow_tally_add(&keys, key_of(pairing, item, with_price), 0)];
        if (!pairing->is_paired[i] && queue->next < queue->pairs.count) {
            pairing->pairs.items[queue->pairs.items[queue->next++]].after = item;
            pairing->is_paired[i] = true;
        }
    }
}

static double change_of(const struct pair *pair)
{
    return (pair->after ? pair->after->usd_per_month : 0) -
           (pair->before ? pair->before->usd_per_month : 0);
}

static int by_size_of_change(const void *left_pair, const void *right_pair)
{
    const struct pair *left = left_pair;
    const struct pair *right = right_pair;
    double difference = fabs(change_of(right)) - fabs(change_of(left));
    if (difference != 0) {
        return difference < 0 ? -1 : 1;
    }
    return (left->order > right->order) - (left->order < right->order);
}

/* False if either is unknown. */
static bool differ(double left, double right)
{
    return fabs(left - right) > 1e-11 * fmax(fabs(left), fabs(right));
}

static void put_side(cJSON *entry, const char *key, const struct stow_saved_item *item)
{
    if (!item) {
        stow_put_text(entry, key, NULL);
        return;
    }
    cJSON *side = stow_put_object(entry, key);
    stow_put_number(side, "quantity", item->quantity);
    stow_put_number(side, "unit_usd", item->unit_usd);
    stow_put_number(side, "usd_per_month", item->usd_per_month);
}

static void add_if_changed(const struct pair *pair, cJSON *items, struct stow_item_changes *changes)
{
    const struct stow_saved_item *before = pair->before;
    const struct stow_saved_item *after = pair->after;
    assert(before || after);
    double price_usd = 0;
    if (before && after) {
        bool has_new_price = differ(before->unit_usd, after->unit_usd);
        if (!has_new_price && !differ(before->quantity, after->quantity) &&
            !differ(before->usd_per_month, after->usd_per_month)) {
            return;
        }
        if (has_new_price && !isnan(before->quantity)) {
            price_usd = (after->unit_usd - before->unit_usd) * before->quantity;
        }
        changes->has_new_price |= has_new_price;
        changes->price_usd_per_month += price_usd;
    }
    const struct stow_saved_item *item = after ? after : before;
    cJSON *entry = stow_put_object(items, NULL);
    stow_put_text(entry, "part", item->part);
    stow_put_text(entry, "what", item->what);
    stow_put_text(entry, "unit", item->unit);
    put_side(entry, "old", before);
    put_side(entry, "new", after);
    stow_put_number(entry, "usd_per_month_change", change_of(pair));
    stow_put_number(entry, "price_usd_per_month", price_usd);
    stow_put_number(entry, "quantity_usd_per_month",
                    differ(change_of(pair), price_usd) ? change_of(pair) - price_usd : 0);
}

struct stow_item_changes stow_diff_items(const struct stow_saved_costs *old_costs,
                                         const struct stow_saved_costs *new_costs,
                                         bool ignores_region, cJSON *items,
                                         struct stow_arena *arena)
{
    struct pairing pairing = {.arena = arena,
                              .ignores_region = ignores_region,
                              .is_paired = STOW_NEW(arena, bool, new_costs->items.count)};
    for (size_t i = 0; i < old_costs->items.count; i++) {
        struct pair pair = {.before = &old_costs->items.items[i], .order = i};
        STOW_PUSH(arena, &pairing.pairs, pair);
    }
    pair_up(new_costs, true, &pairing);
    pair_up(new_costs, false, &pairing);
    for (size_t i = 0; i < new_costs->items.count; i++) {
        if (!pairing.is_paired[i]) {
            struct pair pair = {.after = &new_costs->items.items[i], .order = pairing.pairs.count};
            STOW_PUSH(arena, &pairing.pairs, pair);
        }
    }
    struct stow_item_changes changes = {0};
    if (pairing.pairs.count > 0) {
        qsort(pairing.pairs.items, pairing.pairs.count, sizeof(struct pair), by_size_of_change);
    }
    for (size_t i = 0; i < pairing.pairs.count; i++) {
        add_if_changed(&pairing.pairs.items[i], items, &changes);
    }
    return changes;
}
