/* The plan's `uncertainty`. Its money is for machines and volumes. */
#include "optimizer/studies/uncertainty/uncertainty.h"

static void put_levels(const struct stow_scenario *scenario, cJSON *entry)
{
    stow_put_text(entry, "capacity", stow_level_names[scenario->capacity]);
    stow_put_text(entry, "rate", stow_level_names[scenario->rate]);
}

/* A cluster that was found for another scenario may be this one's cheapest. */
static struct stow_design cheapest_design(const struct stow_uncertainty *uncertainty,
                                          const struct stow_scenario *scenario)
{
    struct stow_design design = scenario->what_if->design;
    design.cluster = uncertainty->scenarios[scenario->cheapest].what_if->design.cluster;
    design.usd_per_month = scenario->least_usd_per_month;
    design.lower_bound_usd_per_month = fmin(design.lower_bound_usd_per_month, design.usd_per_month);
    return design;
}

static void put_scenario(const struct stow_uncertainty *uncertainty, size_t index,
                         struct stow_arena *arena, cJSON *entry)
{
    const struct stow_scenario *scenario = &uncertainty->scenarios[index];
    const struct stow_fate *fate = &uncertainty->scenarios[uncertainty->chosen].fates[index];
    const struct stow_spec *spec = &scenario->what_if->spec;
    double capacity_gib = 0;
    double requests_per_s = 0;
    for (size_t i = 0; i < spec->workload_count; i++) {
        capacity_gib += spec->workloads[i].capacity_gib;
        requests_per_s += spec->workloads[i].requests_per_s;
    }
    put_levels(scenario, entry);
    stow_put_number(entry, "weight", round(scenario->weight * 100) / 100);
    stow_put_number(entry, "capacity_gib", capacity_gib);
    stow_put_number(entry, "requests_per_s", requests_per_s);
    stow_put_bool(entry, "is_served", fate->is_served);
    stow_put_number(entry, "usd_per_month", fate->usd_per_month);
    if (!fate->is_served) {
        stow_put_text(entry, "lacks", fate->shortage);
        stow_put_move(&fate->move, arena, stow_put_object(entry, "move"));
    }
    struct stow_design cheapest = cheapest_design(uncertainty, scenario);
    stow_put_design(&cheapest, arena, stow_put_object(entry, "cheapest"));
}

static void put_candidates(const struct stow_uncertainty *uncertainty, struct stow_arena *arena,
                           cJSON *list)
{
    for (size_t i = 0; i < uncertainty->count; i++) {
        const struct stow_scenario *scenario = &uncertainty->scenarios[i];
        if (!scenario->is_candidate) {
            continue;
        }
        cJSON *entry = stow_put_object(list, NULL);
        put_levels(scenario, entry);
        stow_put_bool(entry, "is_chosen", i == uncertainty->chosen);
        stow_put_design(&scenario->what_if->design, arena, entry);
        stow_put_number(entry, "expected_regret_usd_per_month",
                        scenario->expected_regret_usd_per_month);
        stow_put_number(entry, "chance_of_shortfall",
                        round(scenario->chance_of_shortfall * 100) / 100);
    }
}

/* Each regret is a straight line in the price of a shortfall. This is where the chosen line is
 * first crossed as that price rises (`direction` 1) or falls (-1); NAN if it never is. */
static double next_crossing_usd(const struct stow_uncertainty *uncertainty, double months,
                                double direction)
{
    const struct stow_scenario *chosen = &uncertainty->scenarios[uncertainty->chosen];
    double nearest = INFINITY;
    for (size_t i = 0; i < uncertainty->count; i++) {
        const struct stow_scenario *other = &uncertainty->scenarios[i];
        double gain = direction * (chosen->chance_of_shortfall - other->chance_of_shortfall);
        if (other->is_candidate && gain > 1e-9) {
            double lead =
                other->expected_regret_usd_per_month - chosen->expected_regret_usd_per_month;
            nearest = fmin(nearest, lead * months / gain);
        }
    }
    double usd = uncertainty->shortfall_usd + direction * nearest;
    return usd >= 0 ? usd : NAN;
}

void stow_plan_add_uncertainty(const struct stow_bench *bench,
                               const struct stow_uncertainty *uncertainty)
{
    const struct stow_scenario *chosen = &uncertainty->scenarios[uncertainty->chosen];
    double months = bench->study.horizon_months;
    double expected_usd = 0;
    double least_usd = INFINITY;
    double most_usd = 0;
    for (size_t i = 0; i < uncertainty->count; i++) {
        double usd = chosen->fates[i].usd_per_month;
        expected_usd += uncertainty->scenarios[i].weight * usd;
        least_usd = fmin(least_usd, usd);
        most_usd = fmax(most_usd, usd);
    }
    cJSON *section = stow_put_object(bench->plan->document, "uncertainty");
    put_levels(chosen, stow_put_object(section, "sized_for"));
    stow_put_number(section, "months", months);
    stow_put_number(section, "shortfall_usd", uncertainty->shortfall_usd);
    stow_put_number(section, "holds_from_shortfall_usd",
                    next_crossing_usd(uncertainty, months, -1));
    stow_put_number(section, "holds_to_shortfall_usd", next_crossing_usd(uncertainty, months, 1));
    stow_put_number(section, "expected_usd_per_month", expected_usd);
    stow_put_number(section, "least_usd_per_month", least_usd);
    stow_put_number(section, "most_usd_per_month", most_usd);
    cJSON *scenarios = stow_put_array(section, "scenarios");
    for (size_t i = 0; i < uncertainty->count; i++) {
        put_scenario(uncertainty, i, bench->arena, stow_put_object(scenarios, NULL));
    }
    put_candidates(uncertainty, bench->arena, stow_put_array(section, "candidates"));
}
