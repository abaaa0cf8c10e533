/* The answer of `plan`: first what a reader must know, then the evidence for it. */
#include <math.h>
#include <string.h>

#include "report/schedule.h"
#include "report/views/cluster.h"
#include "report/views/costs.h"
#include "report/views/sections.h"
#include "report/views/studies.h"
#include "report/views/views.h"
#include "report/wording.h"

/* From the oldest date to the newest, or NULL if there is none. */
static const char *price_dates(struct stow_node document, struct stow_arena *arena)
{
    const char *oldest = NULL;
    const char *newest = NULL;
    STOW_EACH (entry, stow_get(document, "prices")) {
        const char *as_of = stow_get_text_or(entry, "as_of", NULL);
        if (as_of) {
            oldest = oldest && strcmp(oldest, as_of) < 0 ? oldest : as_of;
            newest = newest && strcmp(newest, as_of) > 0 ? newest : as_of;
        }
    }
    if (!oldest || stow_same(oldest, newest)) {
        return oldest;
    }
    return stow_format(arena, "%s to %s", oldest, newest);
}

static void add_cost_fact(struct stow_node document, const char *pricing, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    double usd_per_month = stow_get_number(document, "usd_per_month", STOW_ANY_NUMBER);
    if (usd_per_month == 0 && stow_node_count(stow_get(document, "line_items")) == 0) {
        stow_page_fact(page, "Cost", "$0.00 a month", "no part of this plan has a monthly price");
        return;
    }
    const char *as_of = price_dates(document, arena);
    struct stow_buffer detail = stow_buffer_new(arena);
    stow_buffer_format(&detail, "%s a year", stow_usd_text(arena, usd_per_month * 12));
    if (pricing || as_of) {
        stow_buffer_format(&detail, ", at %s%sprices%s%s", pricing ? pricing : "",
                           pricing ? " " : "", as_of ? " of " : "", as_of ? as_of : "");
    }
    stow_page_fact(page, "Cost",
                   stow_format(arena, "%s a month", stow_usd_text(arena, usd_per_month)),
                   detail.bytes);
}

static void add_budget_fact(struct stow_node document, struct stow_page *page)
{
    struct stow_node budget = stow_get(document, "budget");
    if (!budget.json) {
        return;
    }
    struct stow_arena *arena = page->arena;
    double budget_usd = stow_get_number(budget, "usd_per_month", STOW_ZERO_OR_MORE);
    double spare_usd = budget_usd - stow_get_number(document, "usd_per_month", STOW_ANY_NUMBER);
    const char *difference = stow_usd_text(arena, fabs(spare_usd));
    stow_page_fact(
        page, "Budget",
        stow_get_bool_or(budget, "is_met", spare_usd >= 0)
            ? stow_format(arena, "Met, with %s to spare", difference)
            : stow_format(arena, "Over by %s", difference),
        stow_format(arena, "the budget is %s a month", stow_usd_text(arena, budget_usd)));
}

static void view_plan(struct stow_node document, struct stow_page *page)
{
    struct stow_saved_cluster cluster = stow_saved_cluster(document);
    const char *region = stow_get_text_or(document, "region", NULL);
    page->title = region ? stow_format(page->arena, "Storage plan for %s", region) : "Storage plan";
    if (stow_has(document, "description")) {
        stow_page_paragraph(page, "%s", stow_get_text(document, "description"));
    }

    /* A schedule's bill is not its fixed cluster's, so that one is then only compared with. */
    bool is_scheduled = stow_follows_schedule(document);
    bool is_fixed = cluster.node.json && !is_scheduled;
    struct stow_saved_cluster running = stow_saved_cluster(stow_billed_cluster_owner(document));
    add_cost_fact(document, stow_pricing_text(running.pricing), page);
    if (is_fixed) {
        stow_view_cluster_facts(&cluster, page);
    }
    stow_view_study_facts(document, page);
    if (running.node.json) {
        stow_view_operation_facts(&running, page);
    }
    stow_view_section_facts(document, page);
    add_budget_fact(document, page);
    stow_page_warnings(page, stow_get_texts(document, "warnings"));

    stow_view_cost_chart(document, page);
    if (is_fixed) {
        stow_view_baseline_chart(&cluster, page);
    }
    stow_view_studies(document, page);
    if (is_fixed) {
        stow_view_machines(&cluster, page);
        stow_view_baselines(&cluster, page);
    } else if (is_scheduled) {
        stow_view_periods(document, page);
    }
    stow_view_sections(document, page);
    stow_view_line_items(document, page);
    if (is_fixed) {
        stow_view_copies(&cluster, page);
    }
    stow_view_cluster_inputs(&cluster, page);
    stow_view_assumptions(document, page);
}

const struct stow_view stow_plan_views[] = {{"plan", view_plan}, {0}};
