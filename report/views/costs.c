#include "report/views/costs.h"

#include <math.h>

static const struct stow_column item_columns[] = {
    {.title = "Part", .key = "part", .is_csv_only = true},
    {.title = "Item", .key = "what"},
    {.title = "Region", .key = "region", .is_csv_only = true},
    {.title = "Product", .key = "product", .is_csv_only = true},
    {.title = "Quantity", .key = "quantity", .is_number = true},
    {.title = "Unit", .key = "unit"},
    {.title = "Unit price", .key = "unit_usd", .is_number = true},
    {.title = "A month", .key = "usd_per_month", .is_number = true},
    {.title = "Note", .key = "price_note"},
    {0},
};

static double add_item_row(struct stow_node item, struct stow_table *table)
{
    double usd_per_month = stow_get_number(item, "usd_per_month", STOW_ANY_NUMBER);
    stow_cell_text(table, stow_get_text(item, "part"));
    stow_cell_text(table, stow_get_text(item, "what"));
    stow_cell_text(table, stow_get_text_or(item, "region", NULL));
    stow_cell_text(table, stow_get_text_or(item, "product", NULL));
    stow_cell_number(table, stow_get_number(item, "quantity", STOW_ANY_NUMBER));
    stow_cell_text(table, stow_get_text(item, "unit"));
    stow_cell_price(table, stow_get_number(item, "unit_usd", STOW_ANY_NUMBER));
    stow_cell_usd(table, usd_per_month);
    stow_cell_text(table, stow_get_text_or(item, "price_note", NULL));
    return usd_per_month;
}

static void add_total_row(double usd_per_month, struct stow_table *table)
{
    for (const struct stow_column *column = item_columns; column->title; column++) {
        if (stow_same(column->key, "usd_per_month")) {
            stow_cell_usd(table, usd_per_month);
        } else {
            stow_cell_text(table, stow_same(column->key, "what") ? "Total" : NULL);
        }
    }
    table->ends_in_total = true;
}

void stow_view_line_items(struct stow_node document, struct stow_page *page)
{
    stow_page_heading(page, "Monthly cost");
    struct stow_table *table = stow_page_table(page, item_columns);
    page->csv = table;
    double sum = 0;
    STOW_EACH (item, stow_get_array(document, "line_items")) {
        sum += add_item_row(item, table);
    }
    double total = stow_get_number(document, "usd_per_month", STOW_ANY_NUMBER);
    if (fabs(total - sum) > 1e-6 * fmax(1, fabs(sum))) {
        stow_node_fail(document, "usd_per_month", "is %.2f, but the line items add up to %.2f",
                       total, sum);
    }
    add_total_row(total, table);
}

static void view_defaults(struct stow_node defaults, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Not given"}, {.title = "Taken as"}, {.title = "Why"}, {0}};
    if (stow_node_count(defaults) == 0) {
        return;
    }
    stow_page_heading(page, "Defaults used");
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (entry, defaults) {
        stow_cell_text(table, stow_get_text(entry, "key"));
        stow_cell_text(table, stow_get_text(entry, "value"));
        stow_cell_text(table, stow_get_text(entry, "why"));
    }
}

void stow_view_assumptions(struct stow_node document, struct stow_page *page)
{
    view_defaults(stow_get(document, "defaults"), page);
    struct stow_node prices = stow_get(document, "prices");
    if (stow_node_count(prices) > 0) {
        stow_page_heading(page, "Prices");
    }
    STOW_EACH (entry, prices) {
        stow_page_paragraph(
            page, "%s, as of %s (%s).", stow_get_text_or(entry, "region", "Given prices"),
            stow_get_text_or(entry, "as_of", "an unknown date"), stow_get_text(entry, "origin"));
        bool was_detail = page->adding_detail;
        page->adding_detail = true;
        stow_page_bullets(page, stow_get_texts(entry, "sources"));
        page->adding_detail = was_detail;
    }
}
