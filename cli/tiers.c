#include "cli/tiers.h"

#include <math.h>

#include "base/file.h"
#include "cli/output.h"
#include "cli/traces.h"
#include "optimizer/tiers/section.h"

enum {
    MOST_TIERS_IN_SPEC = 200
};

static const struct stow_option budget_options[] = {
    {"budget-usd", "N", "what you can spend, once, on both tiers", false},
    {"budget-usd-per-month", "N", "or what you can spend each month to rent them", false},
    {"write-policy", "NAME", "write-through (default) or write-back", false},
    {"devices", "FILE", "your own devices, as CSV, JSON or YAML", true},
    {"first-tier", "DEVICE", "the memory (default: FastDRAM)", false},
    {"second-tier", "DEVICE", "the flash (default: FastSSD)", false},
    {"backing-store", "DEVICE", "where the data lives (default: SlowHDD)", false},
    {"first-tier-usd-per-gib", "N", "the price to buy the first tier's device", false},
    {"second-tier-usd-per-gib", "N", "the price to buy the second tier's", false},
    {"first-tier-usd-per-gib-month", "N", "the price to rent the first tier's device", false},
    {"second-tier-usd-per-gib-month", "N", "the price to rent the second tier's", false},
    {0},
};

static const struct stow_option method_options[] = {
    {"allocation-size", "SIZE", "tiers grow in steps of this (default: 1MiB)", false},
    {"metadata-bytes", "N", "first-tier memory for each cached block (default: 31)", false},
    {"search-evaluations", "N", "splits that hit-miss-ratio tries (default: 10)", false},
    {"search-step", "N", "hit-miss-ratio tries every Nth in its order (default: 1)", false},
    {"sample-rate", "R", "follow only this share of the blocks, to save memory", false},
    {0},
};

static void read_budget(const struct stow_call *call, struct stow_tier_request *request)
{
    request->is_rented = stow_option_given(call, "budget-usd-per-month");
    if (request->is_rented == stow_option_given(call, "budget-usd")) {
        stow_error_set(call->err, STOW_EINPUT,
                       "give one budget: --budget-usd to buy devices, or --budget-usd-per-month to "
                       "rent them");
    }
    request->budget_usd = stow_option_number(
        call, request->is_rented ? "budget-usd-per-month" : "budget-usd", STOW_TIER_BUDGETS, 0);
}

static void read_devices(const struct stow_call *call, struct stow_tier_request *request)
{
    for (size_t role = 0; role < STOW_TIER_ROLES; role++) {
        const char *option = stow_tier_role_names[role];
        request->choices[role] = (struct stow_device_choice){
            .name = stow_option_text(call, option),
            .usd_per_gib = stow_option_number(
                call, stow_format(call->arena, "%s-usd-per-gib", option), STOW_DEVICE_PRICES, NAN),
            .usd_per_gib_month =
                stow_option_number(call, stow_format(call->arena, "%s-usd-per-gib-month", option),
                                   STOW_DEVICE_PRICES, NAN),
        };
    }
    struct stow_texts files = stow_option_values(call, "devices");
    for (size_t i = 0; i < files.count && stow_ok(call->err); i++) {
        stow_devices_add_file(&request->devices, files.items[i], call->arena, call->err);
    }
}

static void read_method(const struct stow_call *call, struct stow_tier_request *request)
{
    request->has_write_policy = stow_option_given(call, "write-policy");
    request->write_policy = (enum stow_write_policy)stow_option_choice(
        call, "write-policy", stow_write_policy_names, request->write_policy);
    request->allocation_bytes =
        stow_option_size(call, "allocation-size", request->allocation_bytes);
    if (!stow_is_tier_allocation(request->allocation_bytes)) {
        stow_option_expected(call, "allocation-size", STOW_TIER_ALLOCATION_HINT);
    }
    request->metadata_bytes = stow_option_number(call, "metadata-bytes", STOW_TIER_METADATA_BYTES,
                                                 request->metadata_bytes);
    struct stow_tier_search *search = &request->search;
    search->most_evaluations = (size_t)stow_option_number(
        call, "search-evaluations", STOW_TIER_SEARCH_COUNTS, (double)search->most_evaluations);
    search->step = (size_t)stow_option_number(call, "search-step", STOW_TIER_SEARCH_COUNTS,
                                              (double)search->step);
}

static void run_tiers(struct stow_call *call)
{
    struct stow_tier_request request = stow_tier_request_new();
    request.trace = stow_trace_options_of(call);
    request.trace.sample_rate = stow_option_number(call, "sample-rate", STOW_TIER_SAMPLE_RATES, 1);
    read_budget(call, &request);
    read_method(call, &request);
    read_devices(call, &request);
    struct stow_plan plan = stow_plan_new(call->arena, "tiers");
    if (stow_ok(call->err) && stow_tiers_answer(&request, &plan, plan.document, call->err)) {
        stow_emit(call, plan.document);
    }
}

const struct stow_command stow_tiers_command = {
    .name = "tiers",
    .arguments = "TRACE...",
    .summary = "Split a budget between memory and flash, for the lowest latency",
    .details = "A DEVICE is a name from --devices, the saved answer of `stowage profile --disk`, "
               "or one of the Cydonia paper's: FastDRAM, SlowDRAM, FastSSD, MediumSSD, SlowSSD, "
               "FastHDD, SlowHDD.",
    .options = {budget_options, method_options, stow_trace_reading_options,
                stow_trace_filter_options},
    .examples =
        {"stowage tiers disk.trace --budget-usd 500",
         "stowage tiers disk.trace --budget-usd 500 --devices mine.csv --out-file tiers.html",
         "stowage tiers disk.trace --budget-usd 500 --second-tier nvme.json "
         "--second-tier-usd-per-gib 0.12"},
    .run = run_tiers,
};

/* All are read before any trace is, so that a mistake in the last one is found at once. */
static struct stow_tier_request *read_requests(const struct stow_call *call,
                                               const struct stow_spec *spec, struct stow_node list)
{
    size_t count = stow_node_count(list);
    if (count > MOST_TIERS_IN_SPEC) {
        stow_node_fail(list, NULL, "has %zu entries; the limit is %d", count, MOST_TIERS_IN_SPEC);
        return NULL;
    }
    struct stow_tier_request *requests = STOW_NEW(call->arena, struct stow_tier_request, count + 1);
    struct stow_texts names = {0};
    STOW_EACH (entry, list) {
        struct stow_tier_request *request = &requests[names.count];
        *request = stow_tier_request_read(entry, spec->path);
        request->trace.threads = call->threads;
        request->trace.observer = call->observer;
        if (stow_texts_contain(&names, request->name)) {
            stow_node_expected(entry, "name", "a name that no earlier entry of `tiers` has");
        }
        STOW_PUSH(call->arena, &names, request->name);
    }
    return stow_node_ok(list) ? requests : NULL;
}

bool stow_plan_tiers(const struct stow_call *call, const struct stow_spec *spec,
                     struct stow_plan *plan)
{
    struct stow_node list = stow_get(spec->root, "tiers");
    size_t count = stow_node_count(list);
    struct stow_tier_request *requests = read_requests(call, spec, list);
    if (!requests || count == 0) {
        return requests != NULL;
    }
    cJSON *sections = stow_put_array(plan->document, "tiers");
    for (size_t i = 0; i < count; i++) {
        if (!stow_tiers_answer(&requests[i], plan, stow_put_object(sections, NULL), call->err)) {
            stow_error_prefix(call->err, "%s: tiers[%zu]", stow_file_name(spec->path), i);
            return false;
        }
    }
    return true;
}
