#include "report/diff/diff.h"

#include <math.h>

#include "report/diff/parts.h"

/* Sums taken in another order differ by about this share, which must not trip a threshold of 0. */
static const double rounding_share = 1e-11;

static void put_plan(cJSON *diff, const char *key, struct stow_node plan, double usd_per_month)
{
    cJSON *side = stow_put_object(diff, key);
    stow_put_text(side, "file", plan.source->name);
    stow_put_number(side, "usd_per_month", usd_per_month);
}

static double without_rounding(double change_usd, double total_usd)
{
    return fabs(change_usd) > rounding_share * fabs(total_usd) ? change_usd : 0;
}

/* New prices on the old quantities are a change of price. The rest comes of buying something else,
 * and is put down to a need if one changed, or else to the prices if they did. */
static void put_causes(double rest_usd, struct stow_item_changes items,
                       struct stow_input_changes inputs, cJSON *causes)
{
    bool is_need = inputs.has_new_need;
    bool is_price =
        !is_need && inputs.knows_needs && (items.has_new_price || inputs.has_new_price_list);
    stow_put_number(causes, "price_usd_per_month",
                    items.price_usd_per_month + (is_price ? rest_usd : 0));
    stow_put_number(causes, "need_usd_per_month", is_need ? rest_usd : 0);
    stow_put_number(causes, "other_usd_per_month", is_need || is_price ? 0 : rest_usd);
}

static void put_warnings_only_in(struct stow_node plan, struct stow_node other, cJSON *list)
{
    struct stow_tally seen = {.arena = plan.source->arena};
    STOW_EACH (warning, stow_get(other, "warnings")) {
        stow_tally_add(&seen, stow_get_text(warning, NULL), 0);
    }
    STOW_EACH (warning, stow_get(plan, "warnings")) {
        size_t count = seen.entries.count;
        if (stow_tally_add(&seen, stow_get_text(warning, NULL), 0) == count) {
            stow_put_text(list, NULL, stow_get_text(warning, NULL));
        }
    }
}

cJSON *stow_diff(struct stow_node old_plan, struct stow_node new_plan)
{
    struct stow_arena *arena = new_plan.source->arena;
    struct stow_saved_costs old_costs = stow_saved_costs(old_plan);
    struct stow_saved_costs new_costs = stow_saved_costs(new_plan);
    double old_usd = old_costs.usd_per_month;
    double change_usd = without_rounding(new_costs.usd_per_month - old_usd, old_usd);

    cJSON *diff = stow_json_answer(arena, "diff");
    stow_put_number(diff, "usd_per_month_change", change_usd);
    stow_put_number(diff, "percent_change", change_usd == 0 ? 0 : 100 * change_usd / fabs(old_usd));
    put_plan(diff, "old", old_plan, old_usd);
    put_plan(diff, "new", new_plan, new_costs.usd_per_month);
    cJSON *causes = stow_put_object(diff, "causes");
    struct stow_input_changes inputs =
        stow_diff_inputs(old_plan, new_plan, stow_put_array(diff, "changes"));
    /* The same thing in another region is the same thing at another price. */
    bool has_moved = !stow_same(stow_get_text_or(old_plan, "region", ""),
                                stow_get_text_or(new_plan, "region", ""));
    struct stow_item_changes items =
        stow_diff_items(&old_costs, &new_costs, has_moved, stow_put_array(diff, "items"), arena);
    put_causes(without_rounding(change_usd - items.price_usd_per_month, old_usd), items, inputs,
               causes);
    put_warnings_only_in(new_plan, old_plan, stow_put_array(diff, "warnings"));
    put_warnings_only_in(old_plan, new_plan, stow_put_array(diff, "past_warnings"));
    return diff;
}

bool stow_diff_check(cJSON *diff, double most_percent)
{
    double change_usd = cJSON_GetNumberValue(cJSON_GetObjectItem(diff, "usd_per_month_change"));
    double percent = cJSON_GetNumberValue(cJSON_GetObjectItem(diff, "percent_change"));
    bool is_met = change_usd <= 0 || percent <= most_percent + 100 * rounding_share;
    cJSON *threshold = stow_put_object(diff, "threshold");
    stow_put_number(threshold, "percent", most_percent);
    stow_put_bool(threshold, "is_met", is_met);
    return is_met;
}
