/* The answer of `place`, and each entry of a plan's `place`. */
#include "report/views/place.h"

#include <math.h>

#include "report/saved.h"
#include "report/views/cache.h"
#include "report/views/costs.h"
#include "report/views/trace_input.h"

static const char *where_text(struct stow_node answer, struct stow_arena *arena)
{
    size_t count = stow_node_count(stow_get_array(answer, "regions"));
    return stow_format(arena, "over %s, %s", stow_count_text(arena, (double)count, "region"),
                       stow_same(stow_get_text(answer, "placement"), "free") ? "with no fixed base"
                                                                             : "with a fixed base");
}

static void add_weighed_costs(struct stow_node answer, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Policy"}, {.title = "With far reads", .is_number = true}, {0}};
    double usd_per_gib = stow_saved_figure(answer, "local_read_usd_per_gib");
    if (!(usd_per_gib > 0)) {
        return;
    }
    stow_page_paragraph(page,
                        "A local read is worth %s a GiB to you, which lengthens the TTLs. The "
                        "policy is chosen by its cost plus that much for each GiB read from afar:",
                        stow_price_text(page->arena, usd_per_gib));
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (policy, stow_get_array(answer, "policies")) {
        if (stow_has(policy, "weighed_usd")) {
            stow_cell_text(table, stow_get_text(policy, "name"));
            stow_cell_usd(table, stow_saved_figure(policy, "weighed_usd"));
        }
    }
}

static void add_first_copies(struct stow_node answer, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    struct stow_node first = stow_get(answer, "first_copies");
    if (!first.json) {
        stow_page_paragraph(page, "These costs include every copy of the objects in the trace, the "
                                  "first one too.");
        return;
    }
    double usd_per_month = stow_saved_figure(first, "usd_per_month");
    stow_page_paragraph(
        page,
        "Writing and keeping the first copies costs %s over the trace%s. That is the same under "
        "every policy, and is in no other figure; add it to compare with free placement.",
        stow_usd_text(arena, stow_saved_figure(first, "usd")),
        isnan(usd_per_month)
            ? ""
            : stow_format(arena, ", or %s a month", stow_usd_text(arena, usd_per_month)));
}

static void add_policies(struct stow_node answer, struct stow_page *page)
{
    stow_view_policy_chart(answer, page);
    stow_view_policies(answer, page);
    STOW_EACH (policy, stow_get_array(answer, "policies")) {
        if (stow_has(policy, "caveat")) {
            stow_page_paragraph(page, "%s", stow_get_text(policy, "caveat"));
        }
    }
    add_weighed_costs(answer, page);
    add_first_copies(answer, page);
    stow_view_trace_input(stow_get(answer, "trace"), page);
}

static void view_place(struct stow_node answer, struct stow_page *page)
{
    page->title = stow_format(page->arena, "Placement %s", where_text(answer, page->arena));
    stow_page_paragraph(page, "%s", stow_get_text(stow_get_object(answer, "advice"), "text"));
    stow_view_advice_facts(answer, page);
    stow_page_warnings(page, stow_get_texts(answer, "warnings"));
    stow_page_heading(page, "Policies");
    add_policies(answer, page);
    stow_page_heading(page, "What to set");
    stow_view_place_ttls(answer, page);
    stow_page_heading(page, "Cost by region and by link");
    stow_view_place_regions(answer, page);
    stow_view_place_links(answer, page);
    page->adding_detail = true; /* The regions and links have just said the same. */
    stow_view_line_items(answer, page);
    page->adding_detail = false;
    stow_view_assumptions(answer, page);
}

void stow_view_place_facts(struct stow_node plan, struct stow_page *page)
{
    STOW_EACH (answer, stow_get(plan, "place")) {
        stow_page_fact(page,
                       stow_format(page->arena, "Placement %s", stow_get_text(answer, "name")),
                       stow_get_text(stow_get_object(answer, "advice"), "action"),
                       stow_advice_cost_text(answer, page->arena));
    }
}

void stow_view_place_sections(struct stow_node plan, struct stow_page *page)
{
    STOW_EACH (answer, stow_get(plan, "place")) {
        stow_page_heading(page, "Placement %s %s", stow_get_text(answer, "name"),
                          where_text(answer, page->arena));
        stow_page_paragraph(page, "%s", stow_get_text(stow_get_object(answer, "advice"), "text"));
        add_policies(answer, page);
        stow_view_place_ttls(answer, page);
        stow_view_place_regions(answer, page);
        stow_view_place_links(answer, page);
    }
}

const struct stow_view stow_place_views[] = {{"place", view_place}, {0}};
