/* An entry of a spec's `tiers`. Its keys are the command's options, with `_` for `-`. */
#include <math.h>

#include "base/file.h"
#include "optimizer/tiers/request.h"
#include "workloads/traces/settings.h"

static const char *const entry_keys[] = {
    "name",
    "budget_usd",
    "budget_usd_per_month",
    "devices",
    "first_tier",
    "second_tier",
    "backing_store",
    "first_tier_usd_per_gib",
    "second_tier_usd_per_gib",
    "first_tier_usd_per_gib_month",
    "second_tier_usd_per_gib_month",
    "write_policy",
    "allocation_size",
    "metadata_bytes",
    "search_evaluations",
    "search_step",
    "sample_rate",
    STOW_TRACE_KEYS,
    NULL,
};

static void read_budget(struct stow_node entry, struct stow_tier_request *request)
{
    request->is_rented = stow_has(entry, "budget_usd_per_month");
    if (request->is_rented == stow_has(entry, "budget_usd")) {
        stow_node_fail(entry, NULL,
                       "needs one budget: budget_usd to buy devices, or budget_usd_per_month to "
                       "rent them");
    }
    request->budget_usd = stow_get_number(
        entry, request->is_rented ? "budget_usd_per_month" : "budget_usd", STOW_TIER_BUDGETS);
}

static void add_devices(struct stow_node item, struct stow_tier_request *request)
{
    struct stow_arena *arena = item.source->arena;
    if (cJSON_IsObject(item.json)) {
        stow_devices_add(&request->devices, item);
    } else if (!cJSON_IsString(item.json)) {
        stow_node_expected(item, NULL, "the path of a list of devices, or one written in place");
    } else if (stow_node_ok(item)) {
        const char *path = stow_path_beside(arena, request->spec_path, stow_get_text(item, NULL));
        stow_devices_add_file(&request->devices, path, arena, item.source->err);
    }
}

static void read_devices(struct stow_node entry, struct stow_tier_request *request)
{
    struct stow_node devices = stow_get(entry, "devices");
    if (cJSON_IsArray(devices.json)) {
        STOW_EACH (item, devices) {
            add_devices(item, request);
        }
    } else if (devices.json) {
        add_devices(devices, request);
    }
    struct stow_arena *arena = entry.source->arena;
    for (size_t role = 0; role < STOW_TIER_ROLES; role++) {
        const char *key = stow_tier_setting_name(request, stow_tier_role_names[role], arena);
        struct stow_device_choice *choice = &request->choices[role];
        choice->name = stow_get_text_or(entry, key, NULL);
        choice->usd_per_gib = stow_get_number_or(entry, stow_format(arena, "%s_usd_per_gib", key),
                                                 STOW_DEVICE_PRICES, NAN);
        choice->usd_per_gib_month = stow_get_number_or(
            entry, stow_format(arena, "%s_usd_per_gib_month", key), STOW_DEVICE_PRICES, NAN);
    }
}

static void read_method(struct stow_node entry, struct stow_tier_request *request)
{
    request->has_write_policy = stow_has(entry, "write_policy");
    if (request->has_write_policy) {
        request->write_policy =
            (enum stow_write_policy)stow_get_choice(entry, "write_policy", stow_write_policy_names);
    }
    if (stow_has(entry, "allocation_size")) {
        request->allocation_bytes = stow_get_size(entry, "allocation_size");
    }
    if (!stow_is_tier_allocation(request->allocation_bytes)) {
        stow_node_expected(entry, "allocation_size", STOW_TIER_ALLOCATION_HINT);
    }
    request->metadata_bytes = stow_get_number_or(entry, "metadata_bytes", STOW_TIER_METADATA_BYTES,
                                                 request->metadata_bytes);
    struct stow_tier_search *search = &request->search;
    search->most_evaluations = (size_t)stow_get_number_or(
        entry, "search_evaluations", STOW_TIER_SEARCH_COUNTS, (double)search->most_evaluations);
    search->step = (size_t)stow_get_number_or(entry, "search_step", STOW_TIER_SEARCH_COUNTS,
                                              (double)search->step);
}

struct stow_tier_request stow_tier_request_read(struct stow_node entry, const char *spec_path)
{
    struct stow_tier_request request = stow_tier_request_new();
    stow_node_allow(entry, entry_keys);
    request.name = stow_get_text(entry, "name");
    request.spec_path = spec_path;
    request.trace = stow_trace_options_read(entry, spec_path);
    request.trace.sample_rate = stow_get_number_or(entry, "sample_rate", STOW_TIER_SAMPLE_RATES, 1);
    read_budget(entry, &request);
    read_devices(entry, &request);
    read_method(entry, &request);
    return request;
}
