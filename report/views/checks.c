/* The short answers of `verify` and `example`. */
#include "report/views/views.h"

static void view_verdict(struct stow_node document, struct stow_page *page)
{
    static const struct stow_column columns[] = {{.title = "Fault", .key = "fault"}, {0}};
    struct stow_texts faults = stow_get_texts(document, "faults");
    page->title =
        faults.count == 0 ? "The plan serves the spec" : "The plan does not serve the spec";
    struct stow_table *table = stow_table_new(page->arena, columns);
    page->csv = table;
    for (size_t i = 0; i < faults.count; i++) {
        stow_cell_text(table, faults.items[i]);
    }
    stow_page_bullets(page, faults);
    if (faults.count == 0 && stow_has(document, "cluster_usd_per_hour")) {
        double usd_per_hour = stow_get_number(document, "cluster_usd_per_hour", STOW_ZERO_OR_MORE);
        stow_page_paragraph(
            page,
            "Every unit is placed and every limit holds. The cluster costs %s a month, as stated.",
            stow_usd_text(page->arena, usd_per_hour * STOW_HOURS_PER_MONTH));
    } else if (faults.count == 0) {
        stow_page_paragraph(page, "It has no cluster to check.");
    }
}

static void view_examples(struct stow_node document, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Name", .key = "name"}, {.title = "What it shows", .key = "description"}, {0}};
    page->title = "Examples";
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (entry, stow_get_array(document, "examples")) {
        stow_cell_text(table, stow_get_text(entry, "name"));
        stow_cell_text(table, stow_get_text(entry, "description"));
    }
    stow_page_paragraph(page, "Try one with: stowage example NAME | stowage plan -");
}

const struct stow_view stow_check_views[] = {
    {"verdict", view_verdict}, {"example-list", view_examples}, {0}};
