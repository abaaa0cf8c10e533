/* A plan's `explanation`. */
#include <math.h>

#include "report/views/studies.h"
#include "report/wording.h"

static const char *limit_text(struct stow_node node, const char *key)
{
    return stow_limit_words(stow_get_text(node, key)).title;
}

static void add_fact(struct stow_node section, struct stow_page *page)
{
    struct stow_node first = stow_node_first(stow_get_array(section, "limits"));
    if (!first.json) {
        return;
    }
    struct stow_arena *arena = page->arena;
    stow_page_fact(
        page, "Binding limit", limit_text(first, "name"),
        stow_format(arena, "%s in use, on %s",
                    stow_percent_text(arena, stow_get_number(first, "mean_use", STOW_ZERO_OR_MORE)),
                    stow_count_text(arena,
                                    stow_get_number(first, "machine_count", STOW_ZERO_OR_MORE),
                                    "machine")));
}

static const char *extra_text(struct stow_node comparison)
{
    return stow_change_usd_text(comparison.source->arena,
                                stow_study_figure(comparison, "extra_usd_per_month"));
}

/* Between the best plans, which a search that ended before its proof may have missed. */
static const char *range_text(struct stow_node comparison)
{
    struct stow_arena *arena = comparison.source->arena;
    double least_usd = stow_study_figure(comparison, "least_extra_usd_per_month");
    double most_usd = stow_study_figure(comparison, "most_extra_usd_per_month");
    if (!(most_usd - least_usd >= 0.01)) {
        return isnan(most_usd) ? NULL : "proven";
    }
    return stow_format(arena, "%s to %s", stow_change_usd_text(arena, least_usd),
                       stow_change_usd_text(arena, most_usd));
}

static const struct stow_column comparison_columns[] = {
    {.title = "What if"},
    {.title = "Machines"},
    {.title = "A month", .is_number = true},
    {.title = "Change", .is_number = true},
    {.title = "How sure"},
    {0},
};

static void add_row(struct stow_table *table, const char *title, struct stow_node comparison)
{
    const char *machines = stow_study_machines_text(comparison);
    if (!stow_has(comparison, "usd_per_month")) {
        machines = "no cluster serves it";
    } else if (stow_get_bool_or(comparison, "fits_as_planned", false)) {
        machines = "fits as planned";
    }
    stow_cell_text(table, title);
    stow_cell_text(table, machines);
    stow_cell_usd(table, stow_study_figure(comparison, "usd_per_month"));
    stow_cell_text(table, extra_text(comparison));
    stow_cell_text(table, range_text(comparison));
}

static void view_comparisons(struct stow_node section, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    struct stow_table *table = stow_page_table(page, comparison_columns);
    STOW_EACH (margin, stow_get_array(section, "margins")) {
        const char *name = stow_get_text(margin, "workload");
        add_row(table, stow_format(arena, "%s, +1 TiB", name), stow_get_object(margin, "one_tib"));
        add_row(table, stow_format(arena, "%s, +1,000 requests/s", name),
                stow_get_object(margin, "thousand_requests_per_s"));
    }
    STOW_EACH (demand, stow_get_array(section, "demands")) {
        add_row(table, stow_format(arena, "Without %s", stow_get_text(demand, "without")), demand);
    }
    size_t rank = 1;
    STOW_EACH (alternative, stow_get_array(section, "alternatives")) {
        add_row(table, stow_format(arena, "Next best, number %zu", ++rank), alternative);
    }
}

static void draw_alternatives(struct stow_node section, struct stow_page *page)
{
    struct stow_node list = stow_get(section, "alternatives");
    if (stow_node_count(list) == 0) {
        return;
    }
    struct stow_chart *chart =
        stow_study_bars(page, "What the next best clusters cost more", "Cluster", "More a month");
    size_t rank = 1;
    STOW_EACH (alternative, list) {
        const char *label =
            stow_format(page->arena, "%zu: %s", ++rank, stow_study_machines_text(alternative));
        double usd = stow_get_number(alternative, "extra_usd_per_month", STOW_ANY_NUMBER);
        stow_chart_point(chart, (struct stow_chart_point){.label = label, .y = fmax(0, usd)});
    }
}

static const char *with_range(struct stow_node comparison)
{
    const char *range = range_text(comparison);
    if (!range || stow_same(range, "proven")) {
        return extra_text(comparison);
    }
    return stow_format(comparison.source->arena, "%s (proven only to lie from %s)",
                       extra_text(comparison), range);
}

static void describe_trials(struct stow_node type, struct stow_buffer *text)
{
    struct stow_node alone = stow_get(type, "alone");
    struct stow_node one_free = stow_get(type, "with_one_free");
    if (stow_has(alone, "usd_per_month")) {
        stow_buffer_format(text,
                           " A cluster of it alone takes %s, held back by %s, and changes the "
                           "month's cost by %s.",
                           stow_study_machines_text(alone),
                           stow_mid_sentence(text->arena, limit_text(alone, "binding_limit")),
                           with_range(alone));
    } else if (alone.json) {
        stow_buffer_format(text, " With it alone, %s", stow_get_text(alone, "reason"));
    }
    if (stow_has(one_free, "usd_per_month")) {
        stow_buffer_format(text,
                           " One costs %s a month; if it were free, the plan's cost would change "
                           "by %s.",
                           stow_study_usd_text(type, "usd_per_month"), with_range(one_free));
    }
}

static const char *type_text(struct stow_node type, struct stow_arena *arena)
{
    struct stow_buffer text = stow_buffer_new(arena);
    const char *name = stow_get_text(type, "type");
    double count = stow_get_number(type, "count_in_plan", STOW_ZERO_OR_MORE);
    if (count > 0) {
        stow_buffer_format(&text, "%s was chosen: the plan has %.0f.", name, count);
    } else if (stow_has(type, "left_out_as")) {
        stow_buffer_format(&text, "%s was left out, with all types that are %s.", name,
                           stow_get_text(type, "left_out_as"));
    } else {
        stow_buffer_format(&text, "%s was considered.", name);
    }
    describe_trials(type, &text);
    return text.bytes;
}

static void add_section(struct stow_node section, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    stow_page_heading(page, "Why this cluster");
    struct stow_texts lines = {0};
    STOW_EACH (limit, stow_get(section, "limits")) {
        double count = stow_get_number(limit, "machine_count", STOW_ZERO_OR_MORE);
        double use = stow_get_number(limit, "mean_use", STOW_ZERO_OR_MORE);
        STOW_PUSH(arena, &lines,
                  stow_format(arena, "%s is the fullest limit, at %s, on %s (%s a month).",
                              limit_text(limit, "name"), stow_percent_text(arena, use),
                              stow_count_text(arena, count, "machine"),
                              stow_study_usd_text(limit, "usd_per_month")));
    }
    STOW_EACH (type, stow_get_array(section, "types")) {
        STOW_PUSH(arena, &lines, type_text(type, arena));
    }
    stow_page_bullets(page, lines);
    stow_page_paragraph(page, "Each row plans one fixed cluster again, and counts its machines and "
                              "volumes. A next best one does without some machine type of each "
                              "better one.");
    view_comparisons(section, page);
    draw_alternatives(section, page);
}

const struct stow_study_view stow_explanation_view = {"explanation", add_fact, add_section};
