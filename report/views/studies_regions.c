/* A plan's `regions`. */
#include <math.h>

#include "report/views/studies.h"

enum part {
    CLUSTER,
    TRAFFIC,
    REST,
    PART_COUNT
};
static const char *const part_titles[] = {"Cluster", "Traffic", "Caches"};

static double part_usd(struct stow_node site, enum part part)
{
    struct stow_saved_costs costs = stow_saved_costs(site);
    double usd[PART_COUNT] = {stow_get_number(site, "cluster_usd_per_month", STOW_ZERO_OR_MORE)};
    for (size_t i = 0; i < costs.items.count; i++) {
        const struct stow_saved_item *item = &costs.items.items[i];
        usd[TRAFFIC] += stow_ends_with(item->part, " traffic") ? item->usd_per_month : 0;
    }
    usd[REST] = costs.usd_per_month - usd[CLUSTER] - usd[TRAFFIC];
    return usd[part] < 1e-6 ? 0 : usd[part];
}

static bool has_plan(struct stow_node site)
{
    return stow_has(site, "usd_per_month");
}

static void add_fact(struct stow_node list, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    struct stow_node first = stow_node_first(list);
    if (!first.json) {
        return;
    }
    double usd = stow_study_figure(first, "usd_per_month");
    struct stow_node second = stow_node_next(first);
    const char *detail = "no other region of the spec has a plan";
    bool is_sure = true;
    STOW_EACH (site, list) {
        double bound_usd = stow_study_figure(site, "lower_bound_usd_per_month");
        is_sure &= site.json == first.json || !(bound_usd < usd - 0.005);
    }
    if (second.json && has_plan(second)) {
        detail = stow_format(arena, "%s a month less than %s%s",
                             stow_usd_text(arena, stow_study_figure(second, "usd_per_month") - usd),
                             stow_get_text(second, "region"),
                             is_sure ? "" : "; too close for the search to prove");
    }
    stow_page_fact(page, "Run in", stow_get_text(first, "region"), detail);
}

static void draw(struct stow_node list, struct stow_page *page)
{
    struct stow_chart *chart =
        stow_study_bars(page, "Total cost in each region", "Region", part_titles[CLUSTER]);
    for (enum part part = CLUSTER; part < PART_COUNT; part++) {
        double sum_usd = 0;
        STOW_EACH (site, list) {
            sum_usd += has_plan(site) ? part_usd(site, part) : 0;
        }
        if (part != CLUSTER && sum_usd == 0) {
            continue;
        }
        if (part != CLUSTER) {
            stow_chart_series(chart, part_titles[part]);
        }
        STOW_EACH (site, list) {
            if (has_plan(site)) {
                stow_chart_point(
                    chart, (struct stow_chart_point){.label = stow_get_text(site, "region"),
                                                     .y = part_usd(site, part),
                                                     .is_chosen = site.json == list.json->child});
            }
        }
    }
}

/* A total that leaves something out is not a fair rival, so those warnings are repeated here. */
static struct stow_texts list_caveats(struct stow_node list, struct stow_arena *arena)
{
    struct stow_texts lines = {0};
    STOW_EACH (site, list) {
        const char *region = stow_get_text(site, "region");
        if (!has_plan(site)) {
            STOW_PUSH(
                arena, &lines,
                stow_format(arena, "%s has no plan: %s", region, stow_get_text(site, "reason")));
        }
        struct stow_texts warnings = stow_get_texts(site, "warnings");
        for (size_t i = 0; i < warnings.count; i++) {
            if (stow_starts_with(warnings.items[i], "The total leaves out")) {
                STOW_PUSH(arena, &lines, stow_format(arena, "%s: %s", region, warnings.items[i]));
            }
        }
    }
    return lines;
}

static void add_section(struct stow_node list, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Region"},
        {.title = "Machines"},
        {.title = "Cluster", .is_number = true},
        {.title = "Traffic", .is_number = true},
        {.title = "Caches", .is_number = true},
        {.title = "A month", .is_number = true},
        {.title = "Which is"},
        {0},
    };
    stow_page_heading(page, "Where to run");
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (site, list) {
        if (!has_plan(site)) {
            continue;
        }
        stow_cell_text(table, stow_get_text(site, "region"));
        stow_cell_text(table, stow_get_bool_or(site, "follows_schedule", false)
                                  ? "change over the day"
                                  : stow_study_machines_text(site));
        for (enum part part = CLUSTER; part < PART_COUNT; part++) {
            stow_cell_usd(table, part_usd(site, part));
        }
        stow_cell_usd(table, stow_study_figure(site, "usd_per_month"));
        stow_cell_text(table, stow_sureness_text(site));
    }
    stow_page_bullets(page, list_caveats(list, page->arena));
    draw(list, page);
}

const struct stow_study_view stow_regions_view = {"regions", add_fact, add_section};
