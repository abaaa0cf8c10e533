/* The TTLs that the `learned` policy came to, class by class. */
#include <math.h>

#include "report/saved.h"
#include "report/views/cache.h"

enum {
    MOST_CLASSES_SHOWN = 12
};

/* The top class has no edge of its own, and lies above every edge that the policy names. */
static const char *range_text(struct stow_node policy, struct stow_node class, const char *key,
                              const char *(*text)(struct stow_arena *, double))
{
    struct stow_arena *arena = policy.source->arena;
    double edge = stow_saved_figure(class, key);
    if (!isnan(edge)) {
        return stow_format(arena, "up to %s", text(arena, edge));
    }
    edge = stow_saved_figure(stow_get(policy, "last_edges"), key);
    STOW_EACH (other, stow_get(policy, "classes")) {
        edge = fmax(edge, stow_saved_figure(other, key));
    }
    return edge > 0 ? stow_format(arena, "over %s", text(arena, edge)) : "any";
}

static void add_class_row(struct stow_node policy, struct stow_node class, double all_bytes,
                          struct stow_table *table)
{
    stow_cell_text(table, stow_get_text(class, "after"));
    if (stow_saved_figure(class, "pause_up_to_s") == 0) {
        stow_cell_text(table, "first");
        stow_cell_text(table, NULL);
    } else {
        stow_cell_text(table, range_text(policy, class, "visits_up_to", stow_number_text));
        stow_cell_text(table, range_text(policy, class, "pause_up_to_s", stow_duration_text));
    }
    stow_cell_text(table, range_text(policy, class, "size_up_to_bytes", stow_size_text));
    stow_cell_percent(table, stow_saved_figure(class, "bytes") / all_bytes);
    stow_cell_text(table, stow_ttl_text(class, "ttl_s", table->arena));
}

void stow_view_learned_ttls(struct stow_node policy, struct stow_page *page)
{
    static const struct stow_column columns[] = {{.title = "After a"},
                                                 {.title = "Recent visits"},
                                                 {.title = "Last pause"},
                                                 {.title = "Size"},
                                                 {.title = "Of bytes", .is_number = true},
                                                 {.title = "Keep for"},
                                                 {0}};
    STOW_LIST(struct stow_node) left = {0};
    double all_bytes = 0;
    STOW_EACH (class, stow_get(policy, "classes")) {
        STOW_PUSH(page->arena, &left, class);
        all_bytes += stow_needed_figure(class, "bytes");
    }
    if (left.count == 0) {
        return;
    }
    stow_page_paragraph(
        page,
        "The TTLs that were learned, for the classes that most bytes fall in. Reads less "
        "than %s apart are one visit.",
        stow_duration_text(page->arena, stow_saved_figure(policy, "visit_gap_s")));
    struct stow_table *table = stow_page_table(page, columns);
    for (size_t shown = 0; shown < MOST_CLASSES_SHOWN && left.count > 0; shown++) {
        size_t largest = 0;
        for (size_t i = 1; i < left.count; i++) {
            if (stow_saved_figure(left.items[i], "bytes") >
                stow_saved_figure(left.items[largest], "bytes")) {
                largest = i;
            }
        }
        add_class_row(policy, left.items[largest], all_bytes, table);
        left.items[largest] = left.items[--left.count];
    }
}
