/* What one more TiB, or 1,000 more requests a second, of each workload would cost. */
#include "optimizer/studies/explain/explain.h"

enum {
    MOST_WORKLOADS_ASKED = 12
};
static const double more_gib = 1024;
static const double more_requests_per_s = 1000;

static void put_margin(const struct stow_bench *bench, const struct stow_what_if *chosen,
                       struct stow_what_if *what_if, cJSON *entry)
{
    stow_try_cluster(what_if, &chosen->design.cluster);
    stow_put_comparison(&chosen->design, &what_if->design, STOW_ASKS_MORE, bench->arena, entry);
    if (!stow_was_solved(what_if)) {
        stow_put_text(entry, "reason", what_if->err.message);
        return;
    }
    double usd = stow_usd_if_serving(&what_if->terms, &chosen->design.cluster, bench->arena, NULL);
    stow_put_bool(entry, "fits_as_planned", isfinite(usd));
}

bool stow_explain_margins(const struct stow_bench *bench, const struct stow_what_if *chosen,
                          cJSON *section)
{
    size_t count = chosen->spec.workload_count;
    if (count > MOST_WORKLOADS_ASKED) {
        count = MOST_WORKLOADS_ASKED;
        stow_plan_warn(bench->plan, "The cost of more load is given for the first %d workloads.",
                       MOST_WORKLOADS_ASKED);
    }
    struct stow_what_ifs what_ifs = {{0}};
    for (size_t i = 0; i < count; i++) {
        struct stow_what_if *larger = stow_what_if_new(&chosen->terms, bench->arena);
        struct stow_what_if *busier = stow_what_if_new(&chosen->terms, bench->arena);
        larger->spec.workloads[i].capacity_gib += more_gib;
        busier->spec.workloads[i].requests_per_s += more_requests_per_s;
        STOW_PUSH(bench->arena, &what_ifs.list, larger);
        STOW_PUSH(bench->arena, &what_ifs.list, busier);
    }
    if (!stow_what_ifs_solve(bench, "Pricing more load", &what_ifs)) {
        return false;
    }
    cJSON *list = stow_put_array(section, "margins");
    for (size_t i = 0; i < count; i++) {
        cJSON *entry = stow_put_object(list, NULL);
        stow_put_text(entry, "workload", chosen->spec.workloads[i].name);
        put_margin(bench, chosen, what_ifs.list.items[2 * i], stow_put_object(entry, "one_tib"));
        put_margin(bench, chosen, what_ifs.list.items[2 * i + 1],
                   stow_put_object(entry, "thousand_requests_per_s"));
    }
    return true;
}
