#include "cli/plan.h"

#include "cli/output.h"
#include "cli/prices.h"
#include "cli/sections.h"
#include "optimizer/cluster/section/section.h"

static const struct stow_option plan_options[] = {
    {"budget-usd-per-month", "N", "exit 4 if the plan costs more; it is still written", false},
    {"time-limit", "SECONDS", "stop searching after this long, and give the best so far", false},
    {"effort", "N", "search N times as hard as usual, for a closer bound (default 1)", false},
    {"method", "NAME", "joint (the default), or mimir: the paper's table, for small specs", false},
    {0},
};

bool stow_load_terms(const struct stow_call *call, const struct stow_spec *spec,
                     struct stow_terms *terms)
{
    struct stow_catalog *catalog = STOW_NEW(call->arena, struct stow_catalog, 1);
    return stow_load_catalog(call, spec->region, spec, catalog) &&
           stow_terms_of(spec, catalog, call->arena, terms, call->err);
}

static struct stow_design_settings read_settings(const struct stow_call *call)
{
    static const char *const methods[] = {"joint", "mimir", NULL};
    struct stow_design_settings settings = {.threads = call->threads};
    settings.method =
        (enum stow_method)stow_option_choice(call, "method", methods, STOW_JOINT_METHOD);
    settings.effort = stow_option_number(call, "effort", STOW_BETWEEN(0.01, 1000), 1);
    settings.deadline_s =
        stow_clock_s() + stow_option_number(call, "time-limit", STOW_ABOVE_ZERO, INFINITY);
    return settings;
}

static bool plan_cluster(const struct stow_call *call, const struct stow_spec *spec,
                         const struct stow_design_settings *settings, struct stow_plan *plan)
{
    struct stow_terms terms;
    if (!stow_load_terms(call, spec, &terms)) {
        return false;
    }
    stow_put_text(plan->document, "region", terms.catalog->region);
    struct stow_design design;
    stow_progress(call->observer, "Searching for the cheapest cluster", -1);
    bool is_designed = stow_design_cluster(&terms, settings, call->arena, &design, call->err);
    stow_progress(call->observer, "Searching for the cheapest cluster", 1);
    return is_designed && stow_plan_add_cluster(&terms, &design, plan, call->err);
}

static struct stow_plan start_plan(const struct stow_call *call, const struct stow_spec *spec)
{
    struct stow_plan plan = stow_plan_new(call->arena, "plan");
    if (spec->region) {
        stow_put_text(plan.document, "region", spec->region);
    }
    if (stow_has(spec->root, "description")) {
        stow_put_text(plan.document, "description", stow_get_text(spec->root, "description"));
    }
    const cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, spec->defaults) {
        stow_put_copy(plan.defaults, NULL, entry);
    }
    stow_put_array(plan.document, "caches");
    return plan;
}

static void emit_within_budget(const struct stow_call *call, const struct stow_plan *plan,
                               double budget_usd)
{
    double usd = stow_plan_usd_per_month(plan);
    bool is_met = usd <= budget_usd * (1 + 1e-12);
    if (isfinite(budget_usd)) {
        cJSON *budget = stow_put_object(plan->document, "budget");
        stow_put_number(budget, "usd_per_month", budget_usd);
        stow_put_bool(budget, "is_met", is_met);
    }
    if (stow_emit(call, plan->document) && !is_met) {
        stow_error_set(call->err, STOW_ECHECK,
                       "the plan costs %s a month, which is over the budget of %s",
                       stow_usd_text(call->arena, usd), stow_usd_text(call->arena, budget_usd));
    }
}

static void run_plan(struct stow_call *call)
{
    struct stow_design_settings settings = read_settings(call);
    double budget_usd =
        stow_option_number(call, "budget-usd-per-month", STOW_ZERO_OR_MORE, INFINITY);
    struct stow_spec spec;
    if (!stow_ok(call->err) ||
        !stow_spec_read(call->arguments.items[0], call->arena, &spec, call->err)) {
        return;
    }
    struct stow_plan plan = start_plan(call, &spec);
    if (spec.workload_count > 0 && !plan_cluster(call, &spec, &settings, &plan)) {
        return;
    }
    if (stow_plan_sections(call, &spec, &plan)) {
        emit_within_budget(call, &plan, budget_usd);
    }
}

static const struct stow_command plan_command = {
    .name = "plan",
    .arguments = "SPEC",
    .summary = "Find the cheapest machines, volumes and caches that serve a spec",
    .details = "The plan comes with a proven bound on how much cheaper any other could be.\n"
               "`stowage example` prints specs to start from.",
    .options = {plan_options, stow_price_options},
    .examples = {"stowage example orders | stowage plan -",
                 "stowage plan spec.json --out-file plan.json",
                 "stowage plan spec.json --budget-usd-per-month 5000 --format markdown"},
    .run = run_plan,
};

const struct stow_command *const stow_plan_commands[] = {&plan_command, &stow_verify_command,
                                                         &stow_example_command, NULL};
