#include "report/views/latency.h"

#include <math.h>

#include "report/views/costs.h"

const char *stow_change_text(struct stow_arena *arena, double value, double baseline)
{
    if (fabs(value - baseline) <= 0.0005 * baseline) {
        return "the same";
    }
    if (baseline == 0) {
        return "more";
    }
    return stow_format(arena, "%s %s", stow_percent_text(arena, fabs(value / baseline - 1)),
                       value < baseline ? "less" : "more");
}

const char *stow_comparison_text(struct stow_arena *arena, double value, double baseline,
                                 const char *name)
{
    const char *change = stow_change_text(arena, value, baseline);
    return stow_format(arena, "%s %s %s", change, stow_same(change, "the same") ? "as" : "than",
                       name);
}

double stow_mean_latency_ms(struct stow_node policy)
{
    return stow_get_number(policy, "mean_latency_ms", STOW_ZERO_OR_MORE);
}

struct stow_node stow_named_policy(struct stow_node section, const char *name)
{
    STOW_EACH (policy, stow_get_array(section, "policies")) {
        if (stow_same(stow_get_text(policy, "name"), name)) {
            return policy;
        }
    }
    stow_node_fail(section, "policies", "has no policy named \"%s\"", name);
    return section;
}

struct stow_node stow_recommended_policy(struct stow_node section)
{
    return stow_named_policy(section, stow_get_text(section, "recommended"));
}

void stow_view_timelines(struct stow_node section, struct stow_page *page)
{
    struct stow_chart *chart =
        stow_page_chart(page, (struct stow_chart){.kind = STOW_LINES,
                                                  .title = "Latency as the trace goes on",
                                                  .x = {.title = "Reads so far"},
                                                  .y = {.title = "Mean latency, ms"}});
    STOW_EACH (policy, stow_get_array(section, "policies")) {
        stow_chart_series(chart, stow_get_text(policy, "name"));
        STOW_EACH (slice, stow_get(policy, "timeline")) {
            stow_chart_point(chart, (struct stow_chart_point){
                                        .x = stow_get_number(slice, "reads", STOW_ZERO_OR_MORE),
                                        .y = stow_mean_latency_ms(slice)});
        }
    }
}

void stow_view_answer_end(struct stow_node document, struct stow_page *page)
{
    const struct stow_table *policies = page->csv;
    if (stow_node_count(stow_get(document, "line_items")) > 0) {
        stow_view_line_items(document, page);
    }
    page->csv = policies;
    stow_view_assumptions(document, page);
}
