/* The answer of `profile --disk`. */
#include "report/views/profile.h"

void stow_view_disk(struct stow_node document, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Figure", .key = "figure"},
        {.title = "Mean", .key = "mean", .is_number = true},
        {.title = "Spread", .key = "spread", .is_number = true},
        {.title = "Requests"},
        {0},
    };
    static const char *const rows[][2] = {
        {"read_iops", "4 KiB, at random, many at once"},
        {"write_iops", "4 KiB, at random, many at once"},
        {"read_mibps", "1 MiB, in order"},
        {"write_mibps", "1 MiB, in order"},
        {"read_latency_ms", "4 KiB, one at a time"},
        {"write_latency_ms", "4 KiB, one at a time"},
    };
    struct stow_node local = stow_get_object(document, "local");
    page->title = stow_format(page->arena, "A disk of %s GiB", stow_figure_text(local, "gib"));
    struct stow_table *table = stow_page_table(page, columns);
    for (size_t i = 0; i < STOW_COUNT(rows); i++) {
        const char *key = rows[i][0];
        stow_cell_text(table, key);
        stow_cell_number(table, stow_saved_figure(stow_has(local, key) ? local : document, key));
        stow_cell_number(table, stow_saved_figure(stow_get(document, "spread"), key));
        stow_cell_text(table, rows[i][1]);
    }
    stow_page_paragraph(page,
                        "As JSON, `local` can replace a machine type's `local` in a catalog.");
    stow_page_warnings(page, stow_get_texts(document, "warnings"));
    stow_view_measurement(document, page);
}
