/* A plan's `uncertainty`. */
#include <math.h>

#include "report/views/studies.h"
#include "report/wording.h"

static const char *levels_text(struct stow_node node)
{
    return stow_format(node.source->arena, "%s capacity, %s rate", stow_get_text(node, "capacity"),
                       stow_get_text(node, "rate"));
}

static struct stow_node high_end(struct stow_node section)
{
    struct stow_node last = {.source = section.source};
    STOW_EACH (scenario, stow_get_array(section, "scenarios")) {
        last = scenario;
    }
    return last;
}

static const char *shortage_text(struct stow_node scenario)
{
    static const char *const titles[][2] = {
        {"volume size_gib", "volume space"}, {"volume iops", "volume IOPS"},
        {"volume mibps", "volume MiB/s"},    {"requests_per_s", "servers"},
        {"p99_ms", "speed for p99_ms"},
    };
    const char *lacks = stow_get_text_or(scenario, "lacks", "something");
    for (size_t i = 0; i < STOW_COUNT(titles); i++) {
        if (stow_same(lacks, titles[i][0])) {
            return titles[i][1];
        }
    }
    return stow_mid_sentence(scenario.source->arena, stow_limit_words(lacks).title);
}

static void add_fact(struct stow_node section, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    const char *least = stow_study_usd_text(section, "least_usd_per_month");
    const char *most = stow_study_usd_text(section, "most_usd_per_month");
    const char *range =
        stow_same(least, most)
            ? stow_format(arena, "%s a month in every scenario", most)
            : stow_format(arena, "%s to %s a month, and %s on average,", least, most,
                          stow_study_usd_text(section, "expected_usd_per_month"));
    stow_page_fact(page, "Sized for",
                   stow_capitalised(arena, levels_text(stow_get_object(section, "sized_for"))),
                   stow_format(arena, "%s for a fixed cluster", range));
    struct stow_node high = high_end(section);
    if (stow_get_bool_or(high, "is_served", false)) {
        stow_page_fact(page, "At the high end", "It still serves", NULL);
    } else if (high.json) {
        struct stow_node cheapest = stow_get_object(high, "cheapest");
        stow_page_fact(page, "At the high end",
                       stow_format(arena, "It runs short of %s", shortage_text(high)),
                       stow_format(arena, "it would take %s to move to %s, at %s a month",
                                   stow_move_time_text(stow_get_object(high, "move")),
                                   stow_study_machines_text(cheapest),
                                   stow_study_usd_text(cheapest, "usd_per_month")));
    }
}

static void view_candidates(struct stow_node section, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Sized for"},
        {.title = "Machines"},
        {.title = "A month", .is_number = true},
        {.title = "Falls short", .is_number = true},
        {.title = "Expected regret", .is_number = true},
        {0},
    };
    struct stow_table *table = stow_page_table(page, columns);
    struct stow_chart *chart =
        stow_study_bars(page, "Expected regret of each cluster", "Sized for", "Regret");
    STOW_EACH (candidate, stow_get_array(section, "candidates")) {
        bool is_chosen = stow_get_bool_or(candidate, "is_chosen", false);
        double regret_usd =
            stow_get_number(candidate, "expected_regret_usd_per_month", STOW_ZERO_OR_MORE);
        const char *name = stow_capitalised(page->arena, levels_text(candidate));
        stow_cell_text(table, stow_format(page->arena, "%s%s", name, is_chosen ? " (chosen)" : ""));
        stow_cell_text(table, stow_study_machines_text(candidate));
        stow_cell_usd(table, stow_study_figure(candidate, "usd_per_month"));
        stow_cell_percent(table, stow_study_figure(candidate, "chance_of_shortfall"));
        stow_cell_usd(table, regret_usd);
        stow_chart_point(chart, (struct stow_chart_point){
                                    .label = name, .y = regret_usd, .is_chosen = is_chosen});
    }
}

static void view_scenarios(struct stow_node section, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Data", .is_number = true},
        {.title = "Requests/s", .is_number = true},
        {.title = "Weight", .is_number = true},
        {.title = "This plan"},
        {.title = "Then costs", .is_number = true},
        {.title = "Cheapest", .is_number = true},
        {.title = "Which is"},
        {0},
    };
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (scenario, stow_get(section, "scenarios")) {
        struct stow_node cheapest = stow_get_object(scenario, "cheapest");
        stow_cell_size(table, stow_study_figure(scenario, "capacity_gib") * STOW_BYTES_PER_GIB);
        stow_cell_number(table, stow_study_figure(scenario, "requests_per_s"));
        stow_cell_percent(table, stow_study_figure(scenario, "weight"));
        stow_cell_text(table, stow_get_bool_or(scenario, "is_served", false)
                                  ? "serves"
                                  : stow_format(page->arena, "lacks %s", shortage_text(scenario)));
        stow_cell_usd(table, stow_study_figure(scenario, "usd_per_month"));
        stow_cell_usd(table, stow_study_figure(cheapest, "usd_per_month"));
        stow_cell_text(table, stow_sureness_text(cheapest));
    }
}

static const char *robustness_text(struct stow_node section, struct stow_arena *arena)
{
    double from_usd = stow_study_figure(section, "holds_from_shortfall_usd");
    double to_usd = stow_study_figure(section, "holds_to_shortfall_usd");
    if (isnan(from_usd) && isnan(to_usd)) {
        return "whatever a shortfall costs";
    }
    if (isnan(to_usd)) {
        return stow_format(arena, "if a shortfall costs %s or more",
                           stow_usd_text(arena, from_usd));
    }
    return stow_format(arena, "if a shortfall costs from %s to %s",
                       stow_usd_text(arena, isnan(from_usd) ? 0 : from_usd),
                       stow_usd_text(arena, to_usd));
}

static void add_section(struct stow_node section, struct stow_page *page)
{
    stow_page_heading(page, "If the estimates are wrong");
    stow_page_paragraph(
        page,
        "Regret is what a cluster costs a month beyond the cheapest for the true load. One that "
        "falls short is replaced: that costs the move and %s for the shortfall, spread over %s, "
        "and any commitment that is left unused. The choice is the same %s.",
        stow_study_usd_text(section, "shortfall_usd"),
        stow_count_text(page->arena, stow_get_number(section, "months", STOW_ABOVE_ZERO), "month"),
        robustness_text(section, page->arena));
    view_candidates(section, page);
    view_scenarios(section, page);
}

const struct stow_study_view stow_uncertainty_view = {"uncertainty", add_fact, add_section};
