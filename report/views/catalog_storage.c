#include <math.h>

#include "report/views/catalog.h"

static double figure_or(struct stow_node node, const char *key, double fallback)
{
    return stow_get_number_or(node, key, STOW_ZERO_OR_MORE, fallback);
}

static double first_price(struct stow_node entry, const char *key)
{
    return figure_or(stow_has(entry, "tiers") ? stow_node_first(stow_get(entry, "tiers")) : entry,
                     key, NAN);
}

/* "$0.085 above 10 TiB, $0.07 above 50 TiB"; "" for a flat price. */
static const char *later_tiers(struct stow_node entry, const char *key, struct stow_arena *arena)
{
    struct stow_texts parts = {0};
    double edge_gib = NAN;
    STOW_EACH (tier, stow_get(entry, "tiers")) {
        if (!isnan(edge_gib)) {
            STOW_PUSH(arena, &parts,
                      stow_format(arena, "%s above %s",
                                  stow_price_text(arena, figure_or(tier, key, 0)),
                                  stow_size_text(arena, edge_gib * STOW_BYTES_PER_GIB)));
        }
        edge_gib = figure_or(tier, "up_to_gib", NAN);
    }
    return stow_join(arena, &parts, ", ");
}

static void add_remarks(struct stow_node entries, const char *price_key, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    struct stow_texts lines = {0};
    STOW_EACH (entry, entries) {
        const char *name = stow_get_text(entry, "name");
        if (stow_has(entry, "tiers")) {
            STOW_PUSH(arena, &lines,
                      stow_format(arena, "%s: %s.", name, later_tiers(entry, price_key, arena)));
        }
        if (stow_get_bool_or(entry, "both_ends", false)) {
            STOW_PUSH(arena, &lines, stow_format(arena, "%s is charged at both ends.", name));
        }
        if (stow_get_bool_or(entry, "offline", false)) {
            STOW_PUSH(arena, &lines,
                      stow_format(arena, "%s must be restored before a read.", name));
        }
        if (stow_has(entry, "caution")) {
            STOW_PUSH(arena, &lines,
                      stow_format(arena, "%s %s.", name, stow_get_text(entry, "caution")));
        }
    }
    stow_page_bullets(page, lines);
    stow_view_price_notes(entries, page);
}

void stow_view_object_storage(struct stow_node classes, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Class", .key = "name"},
        {.title = "GiB-month", .key = "usd_per_gib_month", .is_number = true},
        {.title = "1,000 PUT", .key = "usd_per_1000_put", .is_number = true},
        {.title = "1,000 GET", .key = "usd_per_1000_get", .is_number = true},
        {.title = "GiB read", .key = "retrieval_usd_per_gib", .is_number = true},
        {.title = "GiB written", .key = "upload_usd_per_gib", .is_number = true},
        {.title = "Min days", .key = "min_days", .is_number = true},
        {.title = "Min KiB", .key = "min_billable_kib", .is_number = true},
        {.title = "As of", .key = "as_of"},
        {0},
    };
    if (stow_node_count(classes) == 0) {
        return;
    }
    stow_page_heading(page, "Object storage");
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (entry, classes) {
        stow_cell_text(table, stow_get_text(entry, "name"));
        stow_cell_price(table, first_price(entry, "usd_per_gib_month"));
        stow_cell_price(table, figure_or(entry, "usd_per_1000_put", NAN));
        stow_cell_price(table, figure_or(entry, "usd_per_1000_get", NAN));
        stow_cell_price(table, figure_or(entry, "retrieval_usd_per_gib", 0));
        stow_cell_price(table, figure_or(entry, "upload_usd_per_gib", 0));
        stow_cell_number(table, figure_or(entry, "min_days", 0));
        stow_cell_number(table, figure_or(entry, "min_billable_kib", NAN));
        stow_cell_text(table, stow_get_text_or(entry, "as_of", NULL));
    }
    add_remarks(classes, "usd_per_gib_month", page);
}

void stow_view_transfer(struct stow_node routes, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "To", .key = "name"},
        {.title = "A GiB", .key = "usd_per_gib", .is_number = true},
        {.title = "An hour", .key = "usd_per_hour", .is_number = true},
        {.title = "As of", .key = "as_of"},
        {0},
    };
    if (stow_node_count(routes) == 0) {
        return;
    }
    stow_page_heading(page, "Transfer");
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (route, routes) {
        stow_cell_text(table, stow_get_text(route, "name"));
        stow_cell_price(table, first_price(route, "usd_per_gib"));
        stow_cell_price(table, figure_or(route, "usd_per_hour", NAN));
        stow_cell_text(table, stow_get_text_or(route, "as_of", NULL));
    }
    add_remarks(routes, "usd_per_gib", page);
}
