#include <math.h>

#include "base/document.h"
#include "base/json.h"
#include "cli/output.h"
#include "cli/plan.h"
#include "cli/prices.h"
#include "optimizer/cluster/verify.h"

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

static void run_verify(struct stow_call *call)
{
    struct stow_spec spec;
    struct stow_node plan;
    if (!stow_spec_read(call->arguments.items[0], call->arena, &spec, call->err) ||
        !stow_document_read(call->arguments.items[1], call->arena, &plan, call->err) ||
        !stow_document_check_version(plan, "stowage_plan")) {
        return;
    }
    struct stow_terms terms;
    struct stow_verdict verdict = {.usd_per_hour = 0};
    bool has_cluster = spec.workload_count > 0 || stow_has(plan, "cluster");
    if (has_cluster && !(stow_load_terms(call, &spec, &terms) &&
                         stow_verify(&terms, plan, call->arena, &verdict))) {
        return;
    }
    cJSON *answer = stow_json_answer(call->arena, "verdict");
    stow_put_bool(answer, "is_valid", verdict.faults.texts.count == 0);
    stow_put_number(answer, "cluster_usd_per_hour", has_cluster ? verdict.usd_per_hour : NAN);
    stow_put_texts(answer, "faults", &verdict.faults.texts);
    if (stow_emit(call, answer) && verdict.faults.texts.count > 0) {
        fail_with(call, &verdict.faults.texts);
    }
}

const struct stow_command stow_verify_command = {
    .name = "verify",
    .arguments = "SPEC PLAN",
    .summary = "Check that a saved plan still serves a spec, at the price that it states",
    .details = "Exits 4 and lists the faults if it does not. It checks the cluster, and does not\n"
               "replay the logs of caches.",
    .options = {stow_price_options},
    .examples = {"stowage verify spec.json plan.json"},
    .run = run_verify,
};
