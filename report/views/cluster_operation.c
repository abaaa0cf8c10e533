/* How the cluster is to be run and paid for: copies, zones, headroom, growth and a commitment. A
 * plan that has none of them shows nothing here. */
#include <math.h>

#include "report/views/cluster.h"
#include "report/wording.h"

enum {
    /* GitHub refuses a comment of more than 65,536 characters. */
    MOST_COPIES_SHOWN = 400
};

static const char *copies_text(struct stow_node workloads)
{
    struct stow_arena *arena = workloads.source->arena;
    double fewest = INFINITY;
    double most = 1;
    STOW_EACH (workload, workloads) {
        double replicas = stow_get_number_or(workload, "replicas", STOW_WHOLE(1, STOW_HUGE), 1);
        fewest = fmin(fewest, replicas);
        most = fmax(most, replicas);
    }
    if (most == 1) {
        return NULL;
    }
    return fewest == most ? stow_format(arena, "%.0f copies", most)
                          : stow_format(arena, "%.0f to %.0f copies", fewest, most);
}

static void add_copies_fact(const struct stow_saved_cluster *cluster, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    const char *copies = copies_text(stow_get(cluster->node, "workloads"));
    const char *survives = stow_get_text_or(cluster->node, "survives", NULL);
    if (!copies && cluster->zones.count < 2) {
        return;
    }
    const char *zones =
        cluster->zones.count > 1 ? stow_format(arena, " in %zu zones", cluster->zones.count) : "";
    const char *detail = copies ? "no two copies of a unit share a machine" : NULL;
    stow_page_fact(page, "Keeps", stow_format(arena, "%s%s", copies ? copies : "1 copy", zones),
                   survives ? stow_format(arena, "serves its load with one %s lost", survives)
                            : detail);
}

static void add_headroom_fact(struct stow_node headroom, struct stow_page *page)
{
    static const char *const targets[][2] = {{"cpu_use_percent", "CPU"},
                                             {"disk_use_percent", "disk space"},
                                             {"disk_speed_use_percent", "disk speed"}};
    struct stow_texts parts = {0};
    for (size_t i = 0; i < STOW_COUNT(targets); i++) {
        double percent = stow_saved_figure(headroom, targets[i][0]);
        if (percent < 100) {
            STOW_PUSH(page->arena, &parts,
                      stow_format(page->arena, "%s%% of %s", stow_number_text(page->arena, percent),
                                  targets[i][1]));
        }
    }
    if (parts.count > 0) {
        stow_page_fact(page, "Uses at most", stow_join(page->arena, &parts, ", "),
                       "the rest is headroom, which counts as used below");
    }
}

static void add_growth_fact(struct stow_node growth, struct stow_page *page)
{
    if (!growth.json) {
        return;
    }
    struct stow_arena *arena = page->arena;
    struct stow_buffer detail = stow_buffer_new(arena);
    stow_buffer_format(
        &detail, "sized for %s, with data growing %s%% a month and requests %s%%",
        stow_count_text(arena, stow_get_number(growth, "months", STOW_ZERO_OR_MORE), "month"),
        stow_number_text(arena, stow_get_number(growth, "percent_per_month", STOW_ANY_NUMBER)),
        stow_number_text(arena,
                         stow_get_number(growth, "requests_percent_per_month", STOW_ANY_NUMBER)));
    struct stow_node end = stow_get(growth, "runs_out");
    double month = stow_saved_figure(end, "month");
    double tight_month = stow_saved_figure(stow_get(growth, "passes_headroom"), "month");
    if (tight_month < month) {
        stow_buffer_format(&detail, "; into its headroom from month %.0f", tight_month);
    }
    stow_page_fact(
        page, "Runs out",
        isnan(month)
            ? "Not in the years checked"
            : stow_format(
                  arena, "In month %.0f, of %s", month,
                  stow_mid_sentence(
                      arena, stow_limit_words(stow_get_text_or(end, "of", "capacity")).title)),
        detail.bytes);
}

static void add_commitment_fact(struct stow_node commitment, struct stow_page *page)
{
    if (!commitment.json) {
        return;
    }
    struct stow_arena *arena = page->arena;
    double month = stow_saved_figure(commitment, "pays_off_in_month");
    double on_demand_usd = stow_saved_figure(commitment, "on_demand_usd_per_month");
    const char *detail = "not known to cost less than the same machines on demand";
    if (!isnan(month + on_demand_usd)) {
        detail =
            stow_format(arena, "pays off in month %.0f; on demand the machines cost %s a month",
                        month, stow_usd_text(arena, on_demand_usd));
    }
    stow_page_fact(
        page, "Commits to",
        stow_format(arena, "%s over %s",
                    stow_usd_text(arena, stow_get_number(commitment, "usd", STOW_ZERO_OR_MORE)),
                    stow_count_text(arena, stow_get_number(commitment, "months", STOW_ABOVE_ZERO),
                                    "month")),
        detail);
}

void stow_view_operation_facts(const struct stow_saved_cluster *cluster, struct stow_page *page)
{
    add_copies_fact(cluster, page);
    add_headroom_fact(stow_get(cluster->node, "headroom"), page);
    add_growth_fact(stow_get(cluster->node, "growth"), page);
    add_commitment_fact(stow_get(cluster->node, "commitment"), page);
}

static void add_copy_row(const struct stow_saved_cluster *cluster, struct stow_node copy,
                         struct stow_table *table)
{
    const struct stow_range counted = STOW_WHOLE(1, STOW_HUGE);
    double number = stow_get_number(copy, "group", STOW_WHOLE(1, (double)cluster->groups.count));
    if (!stow_node_ok(copy)) {
        return;
    }
    const struct stow_saved_group *group = &cluster->groups.items[(size_t)number - 1];
    double first = stow_get_number(copy, "first_unit", counted);
    double last = stow_get_number(copy, "last_unit", counted);
    stow_cell_text(table, stow_get_text(copy, "workload"));
    stow_cell_number(table, stow_get_number(copy, "copy", counted));
    stow_cell_text(table, first == last ? stow_format(table->arena, "%.0f", first)
                                        : stow_format(table->arena, "%.0f to %.0f", first, last));
    stow_cell_text(table, group->zone_name);
    stow_cell_text(table, stow_format(table->arena, "%s-%.0f", group->name,
                                      stow_get_number(copy, "machine", counted)));
    stow_cell_number(table, stow_get_number(copy, "container", counted));
}

void stow_view_copies(const struct stow_saved_cluster *cluster, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Workload"},
        {.title = "Copy", .is_number = true},
        {.title = "Units"},
        {.title = "Zone"},
        {.title = "Machine"},
        {.title = "Container", .is_number = true},
        {0},
    };
    struct stow_node copies = stow_get(cluster->node, "copies");
    if (!stow_node_first(copies).json) {
        return;
    }
    page->adding_detail = true;
    stow_page_heading(page, "Where each copy lives");
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (copy, copies) {
        if (stow_table_rows(table) == MOST_COPIES_SHOWN) {
            stow_page_paragraph(page, "These are the first %d of %zu; the JSON has them all.",
                                MOST_COPIES_SHOWN, stow_node_count(copies));
            break;
        }
        add_copy_row(cluster, copy, table);
    }
    page->adding_detail = false;
}
