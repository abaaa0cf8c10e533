#include <math.h>

#include "base/document.h"
#include "base/json.h"
#include "cli/output.h"
#include "cli/plan.h"
#include "cli/plan_setup.h"
#include "cli/prices.h"
#include "optimizer/cluster/section/section.h"
#include "optimizer/studies/billing.h"
#include "optimizer/studies/stated.h"

enum {
    MOST_FAULTS_IN_ERROR = 8
};

static void fail_with(const struct stow_call *call, const struct stow_texts *faults)
{
    struct stow_texts shown = *faults;
    shown.count = faults->count < MOST_FAULTS_IN_ERROR ? faults->count : MOST_FAULTS_IN_ERROR;
    stow_error_set(call->err, STOW_ECHECK, "the plan does not serve the spec (%s):\n  %s%s",
                   stow_count_text(call->arena, (double)faults->count, "fault"),
                   stow_join(call->arena, &shown, "\n  "),
                   shown.count < faults->count ? "\n  ..." : "");
}

/* NULL, with a fault, if the plan is for none of the spec's `regions`. */
static struct stow_region_site *site_of(const struct stow_setup *setup, struct stow_node plan,
                                        struct stow_faults *faults)
{
    if (!setup->is_ranking) {
        return &setup->sites[0];
    }
    const char *region = stow_get_text_or(plan, "region", "no region");
    for (size_t i = 0; i < setup->site_count; i++) {
        if (stow_same(setup->sites[i].spec.region, region)) {
            return &setup->sites[i];
        }
    }
    stow_fault(faults, "the plan is for %s, which is not among the spec's `regions`", region);
    return NULL;
}

static void check_clients(const struct stow_call *call, const struct stow_setup *setup,
                          const struct stow_region_site *site, struct stow_node plan,
                          struct stow_faults *faults)
{
    struct stow_plan fresh = stow_plan_new(call->arena, "plan");
    stow_bill_clients(&setup->clients, &site->catalog, &fresh, call->err);
    double stated_usd = stow_billed_usd(plan, STOW_CLIENTS_PART);
    stow_check_stated_usd(faults, "the traffic of `clients`", stated_usd,
                          stow_plan_usd_per_month(&fresh));
}

/* A lighter load than the plan's is served for less than it states, which is no fault. */
static void check_zone_traffic(const struct stow_terms *terms, struct stow_node plan,
                               struct stow_faults *faults)
{
    if (faults->texts.count > 0 || !stow_has(plan, "line_items")) {
        return;
    }
    double stated_usd = stow_billed_usd(plan, STOW_ZONES_PART);
    double usd = stow_mean_traffic_usd(terms, faults->arena);
    if (usd > stated_usd) {
        stow_check_stated_usd(faults, "the traffic between `zones`", stated_usd, usd);
    }
}

static bool check_plan(const struct stow_call *call, const struct stow_setup *setup,
                       struct stow_node plan, struct stow_verdict *verdict)
{
    *verdict = (struct stow_verdict){.faults.arena = call->arena, .usd_per_hour = NAN};
    struct stow_region_site *site = site_of(setup, plan, &verdict->faults);
    if (!site) {
        return stow_ok(call->err);
    }
    if (site->spec.workload_count == 0 && stow_has(plan, "cluster")) {
        stow_fault(&verdict->faults, "the plan has a cluster, and the spec has no workloads");
    } else if (site->spec.workload_count > 0 && stow_ok(&site->err)) {
        stow_verify_decision(&site->terms, &setup->study, plan, call->arena, verdict);
        check_zone_traffic(&site->terms, plan, &verdict->faults);
    }
    if (!stow_ok(&site->err) && stow_ok(call->err)) {
        *call->err = site->err;
    }
    check_clients(call, setup, site, plan, &verdict->faults);
    return stow_ok(call->err);
}

static void run_verify(struct stow_call *call)
{
    struct stow_setup setup;
    struct stow_node plan;
    struct stow_verdict verdict;
    if (!stow_set_up(call, call->arguments.items[0], &setup) ||
        !stow_document_read(call->arguments.items[1], call->arena, &plan, call->err) ||
        !stow_document_check_version(plan, "stowage_plan") ||
        !check_plan(call, &setup, plan, &verdict)) {
        return;
    }
    cJSON *answer = stow_json_answer(call->arena, "verdict");
    stow_put_bool(answer, "is_valid", verdict.faults.texts.count == 0);
    stow_put_number(answer, "cluster_usd_per_hour", verdict.usd_per_hour);
    stow_put_texts(answer, "faults", &verdict.faults.texts);
    if (stow_emit(call, answer) && verdict.faults.texts.count > 0) {
        fail_with(call, &verdict.faults.texts);
    }
}

const struct stow_command stow_verify_command = {
    .name = "verify",
    .arguments = "SPEC PLAN",
    .summary = "Check that a saved plan still serves a spec, at the price that it states",
    .details =
        "Exits 4 and lists the faults if it does not. It checks the cluster, each hour of a\n"
        "schedule, and the traffic of zones and clients. It does not replay the logs of caches.",
    .options = {stow_setup_options, stow_price_options},
    .examples = {"stowage verify spec.json plan.json"},
    .run = run_verify,
};
