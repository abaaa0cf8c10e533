#include "catalogs/diff.h"

#include "catalogs/entries.h"

/* Puts each price in `prices` under its path: "iops.tiers[1].usd_per_month". The edges of tiers
 * count as prices, since moving one changes a bill. */
static void collect_prices(const cJSON *tree, const char *path, struct stow_arena *arena,
                           cJSON *prices)
{
    size_t index = 0;
    STOW_EACH_CHILD (value, tree) {
        bool is_counted = stow_is_price(value) || stow_same(value->string, "up_to_gib");
        if (is_counted || value->child) {
            const char *step = value->string ? stow_format(arena, "%s%s%s", path,
                                                           path[0] ? "." : "", value->string)
                                             : stow_format(arena, "%s[%zu]", path, index);
            if (is_counted) {
                stow_put_copy(prices, step, value);
            }
            collect_prices(value, step, arena, prices);
        }
        index++;
    }
}

static cJSON *put_entry(cJSON *list, const struct stow_section *section, const cJSON *entry)
{
    cJSON *item = stow_put_object(list, NULL);
    stow_put_text(item, "section", section->key);
    stow_put_text(item, "name", stow_member_text(entry, "name"));
    return item;
}

static void put_repricing(const struct stow_section *section, const cJSON *before,
                          const cJSON *after, struct stow_arena *arena, cJSON *repriced)
{
    cJSON *old_prices = stow_json_new(arena);
    cJSON *new_prices = stow_json_new(arena);
    cJSON *all_prices = stow_json_new(arena);
    collect_prices(before, "", arena, old_prices);
    collect_prices(after, "", arena, new_prices);
    collect_prices(before, "", arena, all_prices);
    collect_prices(after, "", arena, all_prices);
    STOW_EACH_CHILD (price, all_prices) {
        double old_value = stow_member_number(old_prices, price->string);
        double new_value = stow_member_number(new_prices, price->string);
        if (old_value != new_value) {
            cJSON *item = put_entry(repriced, section, after);
            stow_put_text(item, "key", price->string);
            stow_put_number(item, "old", old_value);
            stow_put_number(item, "new", new_value);
            stow_put_number(item, "change_percent",
                            stow_tidy_price((new_value / old_value - 1) * 100));
        }
    }
}

void stow_diff_catalogs(const cJSON *before, const cJSON *after, struct stow_arena *arena,
                        cJSON *answer)
{
    cJSON *added = stow_put_array(answer, "added");
    cJSON *removed = stow_put_array(answer, "removed");
    cJSON *repriced = stow_put_array(answer, "repriced");
    for (const struct stow_section *section = stow_sections; section->key; section++) {
        struct stow_entry_index old = stow_index_entries(before, section, arena);
        struct stow_entry_index new = stow_index_entries(after, section, arena);
        for (size_t i = 0; i < new.entries.count; i++) {
            const cJSON *earlier = stow_index_find(&old, new.names.items[i]);
            if (earlier) {
                put_repricing(section, earlier, new.entries.items[i], arena, repriced);
            } else {
                put_entry(added, section, new.entries.items[i]);
            }
        }
        for (size_t i = 0; i < old.entries.count; i++) {
            if (!stow_index_find(&new, old.names.items[i])) {
                put_entry(removed, section, old.entries.items[i]);
            }
        }
    }
}
