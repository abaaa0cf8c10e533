#include "report/saved.h"
#include "report/views/tiers.h"

static const struct stow_axis latency_axis = {.title = "Mean latency", .quantity = STOW_SECONDS};

static void chart_budgets(struct stow_node section, struct stow_page *page)
{
    bool is_monthly = stow_same(stow_get_text(section, "payment"), "monthly");
    struct stow_chart *chart = stow_page_chart(
        page, (struct stow_chart){
                  .kind = STOW_LINES,
                  .title = "Latency against budget",
                  .x = {is_monthly ? "Budget, USD a month" : "Budget, USD", STOW_USD, true},
                  .y = latency_axis});
    STOW_EACH (policy, stow_get(section, "policies")) {
        const char *name = stow_get_text(policy, "name");
        bool is_recommended = stow_same(name, stow_get_text(section, "recommended"));
        stow_chart_series(chart, name);
        STOW_EACH (point, stow_get(section, "budget_curve")) {
            double budget_usd = stow_needed_figure(point, "budget_usd");
            bool is_chosen =
                is_recommended && budget_usd == stow_needed_figure(section, "budget_usd");
            stow_chart_point(
                chart, (struct stow_chart_point){
                           .x = budget_usd,
                           .y = stow_needed_figure(stow_get(point, "mean_latency_ms"), name) / 1000,
                           .is_chosen = is_chosen,
                           .label = is_chosen ? "Your budget" : NULL});
        }
    }
}

static void chart_splits(struct stow_node section, struct stow_node recommended,
                         struct stow_page *page)
{
    struct stow_node splits = stow_get(section, "split_curve");
    if (stow_node_count(splits) < 2) {
        return;
    }
    struct stow_chart *chart = stow_page_chart(
        page, (struct stow_chart){.kind = STOW_LINES,
                                  .title = "Ways to split your budget",
                                  .x = {"First tier; the rest goes to the second", STOW_BYTES},
                                  .y = latency_axis});
    stow_chart_series(chart, "Mean latency");
    STOW_EACH (split, splits) {
        double first_bytes = stow_needed_figure(split, "first_tier_bytes");
        bool is_chosen = first_bytes == stow_needed_figure(recommended, "first_tier_bytes");
        stow_chart_point(chart, (struct stow_chart_point){
                                    .x = first_bytes,
                                    .y = stow_needed_figure(split, "mean_latency_ms") / 1000,
                                    .is_chosen = is_chosen,
                                    .label = is_chosen ? "Recommended" : NULL});
    }
}

void stow_view_tier_charts(struct stow_node section, struct stow_node recommended,
                           struct stow_page *page)
{
    chart_budgets(section, page);
    chart_splits(section, recommended, page);
}
