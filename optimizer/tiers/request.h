/* request.h: the question that `tiers` answers, from the command line or from an entry of a spec,
 * and the devices that it comes to. */
#ifndef STOW_OPTIMIZER_TIERS_REQUEST_H
#define STOW_OPTIMIZER_TIERS_REQUEST_H

#include "optimizer/plan.h"
#include "optimizer/tiers/policies.h"

#define STOW_TIER_BUDGETS STOW_BETWEEN(0, 1e15)
#define STOW_TIER_METADATA_BYTES STOW_WHOLE(0, STOW_DISK_BLOCK_BYTES)
#define STOW_TIER_SEARCH_COUNTS STOW_WHOLE(1, 1e6)
#define STOW_TIER_SAMPLE_RATES STOW_BETWEEN(1e-6, 1)
#define STOW_TIER_ALLOCATION_HINT "a multiple of 4 KiB, up to 1 PiB"

struct stow_device_choice {
    const char *name;   /* A device, or a file that holds one. NULL if not given. */
    double usd_per_gib; /* In place of the device's own prices, unless NAN. */
    double usd_per_gib_month;
};

/* Start from stow_tier_request_new(). */
struct stow_tier_request {
    const char *name;      /* NULL from the command line, as is the next. */
    const char *spec_path; /* Files are named relative to it. */
    struct stow_trace_options trace;
    double budget_usd;
    bool is_rented; /* The budget is for each month. */
    struct stow_devices devices;
    struct stow_device_choice choices[STOW_TIER_ROLES];
    bool has_write_policy;
    enum stow_write_policy write_policy;
    double allocation_bytes;
    double metadata_bytes;
    struct stow_tier_search search;
};

/* The paper's settings, and no trace, budget or devices. */
struct stow_tier_request stow_tier_request_new(void);

bool stow_is_tier_allocation(double bytes);

/* An entry of a spec's `tiers`. Errors go to the node's source. */
struct stow_tier_request stow_tier_request_read(struct stow_node entry, const char *spec_path);

/* How the user would write a setting: "second-tier" is `--second-tier` or `second_tier`. */
const char *stow_tier_setting_name(const struct stow_tier_request *request, const char *option,
                                   struct stow_arena *arena);

/* Fills in all of the model but its histogram, and records the defaults in the plan. The request's
 * devices gain the built-in ones, those of files that were chosen, and the prices given. */
bool stow_tier_request_settle(struct stow_tier_request *request, struct stow_plan *plan,
                              struct stow_tier_model *model, struct stow_error *err);

#endif
