/* The recommendation, and the policies that it was chosen from. */
#include <math.h>

#include "report/saved.h"
#include "report/views/cache.h"

const char *stow_ttl_text(struct stow_node node, const char *key, struct stow_arena *arena)
{
    double ttl_s = stow_saved_figure(node, key);
    if (isnan(ttl_s)) {
        return "no expiry";
    }
    return ttl_s > 0 ? stow_duration_text(arena, ttl_s) : "not kept";
}

const char *stow_advice_cost_text(struct stow_node answer, struct stow_arena *arena)
{
    struct stow_node advice = stow_get_object(answer, "advice");
    double usd = stow_saved_figure(advice, "usd_per_month");
    if (isnan(usd)) {
        return "the trace is too short for a monthly cost";
    }
    return stow_format(arena, "%s a month against %s today", stow_usd_text(arena, usd),
                       stow_usd_text(arena, stow_saved_figure(advice, "today_usd_per_month")));
}

void stow_view_advice_facts(struct stow_node answer, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    struct stow_node advice = stow_get_object(answer, "advice");
    stow_page_fact(page, "Advice", stow_get_text(advice, "action"),
                   stow_format(arena, "the %s policy", stow_get_text(answer, "recommended")));
    double usd = stow_saved_figure(advice, "usd_per_month");
    double today_usd = stow_saved_figure(advice, "today_usd_per_month");
    if (isnan(usd)) {
        return;
    }
    const char *range = NULL;
    if (stow_has(advice, "high_usd_per_month")) {
        range = stow_format(arena, "in the long run, from %s to %s",
                            stow_usd_text(arena, stow_saved_figure(advice, "low_usd_per_month")),
                            stow_usd_text(arena, stow_saved_figure(advice, "high_usd_per_month")));
    }
    stow_page_fact(page, "Cost", stow_format(arena, "%s a month", stow_usd_text(arena, usd)),
                   range);
    if (usd != today_usd && today_usd > 0) {
        double change_usd = fabs(today_usd - usd);
        stow_page_fact(page, usd < today_usd ? "Saves" : "Adds",
                       stow_format(arena, "%s a month", stow_usd_text(arena, change_usd)),
                       stow_format(arena, "%s of the %s that it costs today",
                                   stow_percent_text(arena, change_usd / today_usd),
                                   stow_usd_text(arena, today_usd)));
    }
}

static bool is_recommended(struct stow_node answer, struct stow_node policy)
{
    return stow_same(stow_get_text(policy, "name"), stow_get_text(answer, "recommended"));
}

/* Beside a policy that costs many times the rest, their differences could not be seen. */
static double tallest_bar_usd(struct stow_node answer)
{
    double remote_usd = 0;
    double chosen_usd = 0;
    STOW_EACH (policy, stow_get_array(answer, "policies")) {
        double usd = stow_get_number(policy, "usd", STOW_ZERO_OR_MORE);
        remote_usd = stow_same(stow_get_text(policy, "name"), "remote") ? usd : remote_usd;
        chosen_usd = is_recommended(answer, policy) ? usd : chosen_usd;
    }
    return fmax(2 * remote_usd, 4 * chosen_usd);
}

void stow_view_policy_chart(struct stow_node answer, struct stow_page *page)
{
    static const char *const parts[][2] = {
        {"egress_usd", "egress"}, {"storage_usd", "storage"}, {"requests_usd", "requests"}};
    struct stow_node policies = stow_get_array(answer, "policies");
    double tallest_usd = tallest_bar_usd(answer);
    struct stow_texts left_out = {0};
    struct stow_chart *chart = stow_page_chart(
        page, (struct stow_chart){.kind = STOW_BARS,
                                  .title = "The policies side by side",
                                  .x = {.title = "Policy"},
                                  .y = {.title = "USD over the trace", .quantity = STOW_USD}});
    for (size_t part = 0; part < STOW_COUNT(parts); part++) {
        stow_chart_series(chart, parts[part][1]);
        STOW_EACH (policy, policies) {
            const char *name = stow_get_text(policy, "name");
            if (stow_get_number(policy, "usd", STOW_ZERO_OR_MORE) > tallest_usd) {
                stow_texts_add_once(page->arena, &left_out, name);
                continue;
            }
            stow_chart_point(chart,
                             (struct stow_chart_point){
                                 .label = name,
                                 .y = stow_get_number(policy, parts[part][0], STOW_ZERO_OR_MORE),
                                 .is_chosen = is_recommended(answer, policy)});
        }
    }
    if (left_out.count > 0) {
        chart->title = stow_format(page->arena, "%s (%s: off the scale)", chart->title,
                                   stow_join(page->arena, &left_out, ", "));
    }
}

static void add_policy_row(struct stow_node answer, struct stow_node policy,
                           struct stow_table *table)
{
    const char *name = stow_get_text(policy, "name");
    stow_cell_text(table,
                   is_recommended(answer, policy) ? stow_format(table->arena, "%s *", name) : name);
    stow_cell_usd(table, stow_get_number(policy, "usd", STOW_ZERO_OR_MORE));
    stow_cell_usd(table, stow_saved_figure(policy, "egress_usd"));
    stow_cell_usd(table, stow_saved_figure(policy, "storage_usd"));
    stow_cell_usd(table, stow_saved_figure(policy, "requests_usd"));
    stow_cell_usd(table, stow_saved_figure(policy, "usd_per_month"));
    stow_cell_percent(table, stow_saved_figure(policy, "byte_hit_ratio"));
    stow_cell_size(table, stow_saved_figure(policy, "peak_size_bytes"));
}

static const char *setting_text(struct stow_node policy, struct stow_arena *arena)
{
    if (stow_has(policy, "days")) {
        return stow_count_text(arena, stow_saved_figure(policy, "days"), "day");
    }
    if (stow_has(policy, "ttl_s")) {
        return stow_ttl_text(policy, "ttl_s", arena);
    }
    if (stow_has(policy, "capacity_bytes")) {
        return stow_size_text(arena, stow_saved_figure(policy, "capacity_bytes"));
    }
    return stow_get_text_or(policy, "note", NULL);
}

static void add_rules(struct stow_node answer, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Policy"},
        {.title = "Rule"},
        {.title = "At the end"},
        {.title = "Hits", .is_number = true},
        {.title = "Mean size", .is_number = true},
        {0},
    };
    bool was_detail = page->adding_detail;
    page->adding_detail = true;
    struct stow_table *table = stow_page_table(page, columns);
    page->adding_detail = was_detail;
    STOW_EACH (policy, stow_get_array(answer, "policies")) {
        stow_cell_text(table, stow_get_text(policy, "name"));
        stow_cell_text(table, stow_get_text_or(policy, "summary", NULL));
        stow_cell_text(table, setting_text(policy, page->arena));
        stow_cell_percent(table, stow_saved_figure(policy, "hit_ratio"));
        stow_cell_size(table, stow_saved_figure(policy, "mean_size_bytes"));
    }
}

void stow_view_policies(struct stow_node answer, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Policy"},
        {.title = "Over the trace", .is_number = true},
        {.title = "Egress", .is_number = true},
        {.title = "Storage", .is_number = true},
        {.title = "Requests", .is_number = true},
        {.title = "A month", .is_number = true},
        {.title = "Byte hits", .is_number = true},
        {.title = "Peak size", .is_number = true},
        {0},
    };
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (policy, stow_get_array(answer, "policies")) {
        add_policy_row(answer, policy, table);
    }
    stow_page_paragraph(page, "* Recommended: the simplest to run of those within 1%% of the "
                              "cheapest over the trace. The oracle knows the future, so it cannot "
                              "be run.");
    add_rules(answer, page);
}
