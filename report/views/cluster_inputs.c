/* What the cluster was planned from. */
#include <math.h>

#include "report/views/cluster.h"

/* The value is a size, a word, or a whole distribution. */
static const char *short_text(struct stow_node workload, const char *key)
{
    struct stow_node value = stow_get(workload, key);
    if (cJSON_IsNumber(value.json) && stow_same(key, "request_size")) {
        return stow_size_text(value.source->arena, stow_get_size(value, NULL));
    }
    if (cJSON_IsNumber(value.json)) {
        return stow_number_text(value.source->arena, value.json->valuedouble);
    }
    if (cJSON_IsArray(value.json) || cJSON_IsObject(value.json)) {
        return "mixed";
    }
    return stow_get_text_or(value, NULL, NULL);
}

static void add_workload_row(struct stow_node workload, struct stow_table *table)
{
    double read_share = stow_get_number_or(workload, "read_share", STOW_SHARE, NAN);
    stow_cell_text(table, stow_get_text(workload, "name"));
    stow_cell_size(table, stow_saved_figure(workload, "capacity_gib") * STOW_BYTES_PER_GIB);
    stow_cell_number(table, stow_saved_figure(workload, "requests_per_s"));
    stow_cell_text(table, short_text(workload, "request_size"));
    stow_cell_text(table, isnan(read_share) ? NULL : stow_percent_text(table->arena, read_share));
    stow_cell_text(table, short_text(workload, "locality"));
    stow_cell_number(table, stow_saved_figure(workload, "units"));
    double replicas = stow_saved_figure(workload, "replicas");
    stow_cell_text(table, replicas > 1 ? stow_number_text(table->arena, replicas) : NULL);
    stow_cell_text(table, short_text(workload, "p99_ms"));
    stow_cell_text(table, stow_get_text_or(stow_get(workload, "profile"), "name", NULL));
}

static void view_workloads(struct stow_node workloads, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Workload"},
        {.title = "Data", .is_number = true},
        {.title = "Requests/s", .is_number = true},
        {.title = "Request size", .is_number = true},
        {.title = "Reads", .is_number = true},
        {.title = "Locality"},
        {.title = "Units", .is_number = true},
        {.title = "Copies", .is_number = true},
        {.title = "p99 limit, ms", .is_number = true},
        {.title = "Profile"},
        {0},
    };
    if (!stow_node_first(workloads).json) {
        return;
    }
    stow_page_heading(page, "Workloads");
    struct stow_table *table = stow_page_table(page, columns);
    struct stow_texts sources = {0};
    STOW_EACH (workload, workloads) {
        add_workload_row(workload, table);
        struct stow_node profile = stow_get(workload, "profile");
        const char *source = stow_get_text_or(profile, "source", NULL);
        if (source && !stow_same(source, stow_get_text_or(profile, "name", NULL))) {
            stow_texts_add_once(page->arena, &sources,
                                stow_format(page->arena, "Profile %s: %s",
                                            stow_get_text_or(profile, "name", ""), source));
        }
    }
    stow_page_bullets(page, sources);
}

static void view_left_out(struct stow_node left_out, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Why"}, {.title = "Machine types", .is_number = true}, {0}};
    if (!stow_node_first(left_out).json) {
        return;
    }
    stow_page_heading(page, "Left out of the search");
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (entry, left_out) {
        stow_cell_text(table, stow_get_text(entry, "reason"));
        stow_cell_number(table, stow_saved_figure(entry, "machine_types"));
    }
}

void stow_view_cluster_inputs(const struct stow_saved_cluster *cluster, struct stow_page *page)
{
    page->adding_detail = true;
    view_workloads(stow_get(cluster->node, "workloads"), page);
    view_left_out(stow_get(cluster->node, "left_out"), page);
    page->adding_detail = false;
}
