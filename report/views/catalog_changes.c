#include <math.h>

#include "report/views/catalog.h"

static const struct stow_column change_columns[] = {
    {.title = "Change", .key = "change"},
    {.title = "Section", .key = "section"},
    {.title = "Name", .key = "name"},
    {.title = "Price", .key = "key"},
    {.title = "Old", .key = "old", .is_number = true},
    {.title = "New", .key = "new", .is_number = true},
    {.title = "By", .key = "change_percent", .is_number = true},
    {0},
};

static void add_value(struct stow_node change, const char *key, struct stow_table *table)
{
    double value = stow_get_number_or(change, key, STOW_ZERO_OR_MORE, NAN);
    if (stow_ends_with(stow_get_text_or(change, "key", ""), "up_to_gib")) {
        stow_cell_number(table, value);
    } else {
        stow_cell_price(table, value);
    }
}

static void add_changes(struct stow_node document, const char *kind, struct stow_table *table)
{
    STOW_EACH (change, stow_get_array(document, kind)) {
        stow_cell_text(table, kind);
        stow_cell_text(table, stow_get_text(change, "section"));
        stow_cell_text(table, stow_get_text(change, "name"));
        stow_cell_text(table, stow_get_text_or(change, "key", NULL));
        add_value(change, "old", table);
        add_value(change, "new", table);
        double percent = stow_get_number_or(change, "change_percent", STOW_ANY_NUMBER, NAN);
        stow_cell_figure(table, percent,
                         isnan(percent) ? "-" : stow_format(table->arena, "%+.1f%%", percent));
    }
}

static void add_side(struct stow_node side, const char *label, struct stow_page *page)
{
    stow_page_fact(page, label, stow_get_text(side, "region"),
                   stow_format(page->arena, "%s, as of %s", stow_get_text(side, "origin"),
                               stow_get_text_or(side, "as_of", "an unknown date")));
}

static const char *changes_text(struct stow_arena *arena, double added, double removed,
                                double repriced)
{
    if (added + removed + repriced == 0) {
        return "none";
    }
    return stow_format(arena, "%s added, %s removed, %s changed",
                       stow_grouped_text(arena, added, 0), stow_grouped_text(arena, removed, 0),
                       stow_count_text(arena, repriced, "price"));
}

void stow_view_catalog_diff(struct stow_node document, struct stow_page *page)
{
    static const char *const kinds[] = {"repriced", "added", "removed"};
    double repriced = (double)stow_node_count(stow_get(document, "repriced"));
    double added = (double)stow_node_count(stow_get(document, "added"));
    double removed = (double)stow_node_count(stow_get(document, "removed"));
    page->title = "Changes between two catalogs";
    add_side(stow_get_object(document, "old"), "Old", page);
    add_side(stow_get_object(document, "new"), "New", page);
    stow_page_fact(page, "Changes", changes_text(page->arena, added, removed, repriced), NULL);
    struct stow_table *table = repriced + added + removed > 0
                                   ? stow_page_table(page, change_columns)
                                   : stow_table_new(page->arena, change_columns);
    page->csv = table;
    for (size_t i = 0; i < STOW_COUNT(kinds); i++) {
        add_changes(document, kinds[i], table);
    }
}

void stow_view_catalog_update(struct stow_node document, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Region", .key = "region"},
        {.title = "As of", .key = "as_of"},
        {.title = "Machine types", .key = "machine_types", .is_number = true},
        {.title = "File", .key = "path"},
        {0},
    };
    const char *region = stow_get_text(document, "region");
    double machines = stow_get_number(document, "machine_types", STOW_ZERO_OR_MORE);
    page->title = stow_format(page->arena,
                              stow_get_bool_or(document, "unchanged", false)
                                  ? "The catalog for %s was up to date"
                                  : "Updated the catalog for %s",
                              region);
    stow_page_fact(page, "Prices as of", stow_get_text(document, "as_of"), NULL);
    stow_page_fact(page, "Machine types", stow_number_text(page->arena, machines), NULL);
    stow_page_fact(
        page, "Changes",
        changes_text(page->arena, stow_get_number(document, "added", STOW_ZERO_OR_MORE),
                     stow_get_number(document, "removed", STOW_ZERO_OR_MORE),
                     stow_get_number(document, "repriced", STOW_ZERO_OR_MORE)),
        stow_format(page->arena, "from the %s catalog", stow_get_text(document, "compared_with")));
    stow_page_fact(page, "Stored in", stow_get_text(document, "path"), NULL);

    struct stow_table *table = stow_table_new(page->arena, columns);
    page->csv = table;
    stow_cell_text(table, region);
    stow_cell_text(table, stow_get_text(document, "as_of"));
    stow_cell_number(table, machines);
    stow_cell_text(table, stow_get_text(document, "path"));
}
