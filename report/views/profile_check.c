/* A plan's containers, as they fared when run at their limits. */
#include <math.h>

#include "report/views/profile.h"

static const struct stow_column check_columns[] = {
    {.title = "Workload", .key = "workload"},
    {.title = "Units", .key = "units", .is_number = true},
    {.title = "Cache", .key = "variant"},
    {.title = "Count", .key = "count", .is_number = true},
    {.title = "Planned/s", .key = "requests_per_s", .is_number = true},
    {.title = "Served/s", .key = "achieved_requests_per_s", .is_number = true},
    {.title = "Status", .key = "status"},
    {.title = "Fullest", .key = "binding"},
    {.title = "Used", .key = "binding_share", .is_number = true},
    {.title = "p99 ms", .key = "p99_ms", .is_number = true},
    {0},
};

static void add_check_row(struct stow_node container, struct stow_table *table)
{
    for (const struct stow_column *column = check_columns; column->title; column++) {
        if (stow_same(column->key, "binding_share")) {
            stow_cell_percent(table, stow_saved_figure(container, column->key));
        } else if (stow_same(column->key, "p99_ms")) {
            stow_cell_number(table, stow_saved_figure(stow_get(container, "latency_ms"), "p99"));
        } else if (column->is_number) {
            stow_cell_number(table, stow_saved_figure(container, column->key));
        } else {
            stow_cell_text(table, stow_get_text_or(container, column->key, NULL));
        }
    }
}

static void view_shares_used(struct stow_node containers, struct stow_page *page)
{
    struct stow_column *columns =
        STOW_NEW(page->arena, struct stow_column, STOW_RESOURCES_SHOWN + 3);
    columns[0].title = "Workload";
    columns[1] = (struct stow_column){.title = "Units", .is_number = true};
    for (size_t i = 0; i < STOW_RESOURCES_SHOWN; i++) {
        columns[i + 2] =
            (struct stow_column){.title = stow_resource_words[i].title, .is_number = true};
    }
    struct stow_table *table = NULL;
    STOW_EACH (container, containers) {
        if (!stow_has(container, "used")) {
            continue;
        }
        if (!table) {
            stow_page_heading(page, "How much of each allocation was used");
            table = stow_page_table(page, columns);
        }
        stow_cell_text(table, stow_get_text(container, "workload"));
        stow_cell_number(table, stow_saved_figure(container, "units"));
        for (size_t i = 0; i < STOW_RESOURCES_SHOWN; i++) {
            double limit =
                stow_saved_figure(stow_get(container, "limits"), stow_resource_words[i].key);
            double used =
                stow_saved_figure(stow_get(container, "used"), stow_resource_words[i].key);
            stow_cell_percent(table, limit > 0 ? used / limit : NAN);
        }
    }
}

void stow_view_profile_check(struct stow_node document, struct stow_page *page)
{
    struct stow_node containers = stow_get_array(document, "containers");
    page->title = "The plan's containers, run at their limits";
    stow_page_fact(page, "Held their rate", stow_figure_text(document, "held"), NULL);
    stow_page_fact(page, "Missed it", stow_figure_text(document, "missed"), NULL);
    stow_page_fact(page, "Skipped", stow_figure_text(document, "skipped"), NULL);
    struct stow_table *table = stow_page_table(page, check_columns);
    struct stow_texts reasons = {0};
    STOW_EACH (container, containers) {
        add_check_row(container, table);
        if (stow_has(container, "why")) {
            STOW_PUSH(page->arena, &reasons,
                      stow_format(page->arena, "%s at %s a second was skipped: %s.",
                                  stow_get_text(container, "workload"),
                                  stow_figure_text(container, "requests_per_s"),
                                  stow_get_text(container, "why")));
        }
    }
    stow_page_bullets(page, reasons);
    view_shares_used(containers, page);
    stow_page_warnings(page, stow_get_texts(document, "warnings"));
    stow_view_measurement(document, page);
}
