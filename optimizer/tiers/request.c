#include "optimizer/tiers/request.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/suggest.h"
#include "workloads/defaults.h"

/* The combination that the paper takes as its example. */
static const char *const default_devices[STOW_TIER_ROLES] = {"FastDRAM", "FastSSD", "SlowHDD"};

struct stow_tier_request stow_tier_request_new(void)
{
    struct stow_tier_request request = {
        .write_policy = STOW_WRITE_THROUGH,
        .allocation_bytes = STOW_BYTES_PER_MIB,
        .metadata_bytes = 31,
        .search = {.most_evaluations = 10, .step = 1},
    };
    for (size_t role = 0; role < STOW_TIER_ROLES; role++) {
        request.choices[role] = (struct stow_device_choice){NULL, NAN, NAN};
    }
    return request;
}

bool stow_is_tier_allocation(double bytes)
{
    return bytes > 0 && bytes <= 0x1p50 && fmod(bytes, STOW_DISK_BLOCK_BYTES) == 0;
}

const char *stow_tier_setting_name(const struct stow_tier_request *request, const char *option,
                                   struct stow_arena *arena)
{
    if (!request->spec_path) {
        return stow_format(arena, "--%s", option);
    }
    char *key = stow_format(arena, "%s", option);
    for (char *dash = strchr(key, '-'); dash; dash = strchr(dash, '-')) {
        *dash = '_';
    }
    return key;
}

static void record_default(const struct stow_tier_request *request, struct stow_plan *plan,
                           const char *option, const char *value, const char *why)
{
    const char *key = stow_tier_setting_name(request, option, plan->arena);
    if (request->name) {
        key = stow_format(plan->arena, "%s: %s", request->name, key);
    }
    stow_record_default(plan->defaults, key, value, why);
}

/* A choice that is no device's name is a file, whose one device takes its place. */
static bool load_chosen_file(struct stow_tier_request *request, enum stow_tier_role role,
                             struct stow_arena *arena, struct stow_error *err)
{
    struct stow_device_choice *choice = &request->choices[role];
    const char *setting = stow_tier_setting_name(request, stow_tier_role_names[role], arena);
    const char *path = request->spec_path
                           ? stow_path_beside(arena, request->spec_path, choice->name)
                           : choice->name;
    if (!stow_same(path, "-") && access(path, F_OK) != 0) {
        struct stow_texts names = {0};
        for (size_t i = 0; i < request->devices.count; i++) {
            STOW_PUSH(arena, &names, request->devices.items[i].name);
        }
        return stow_fail(err, STOW_EINPUT, "%s is \"%s\", which is no device and no file; %s",
                         setting, choice->name, stow_suggest(arena, choice->name, &names));
    }
    struct stow_devices loaded = {0};
    if (!stow_devices_add_file(&loaded, path, arena, err)) {
        return false;
    }
    if (loaded.count != 1) {
        return stow_fail(err, STOW_EINPUT,
                         "%s is \"%s\", which lists %zu devices; give that file as %s, and name "
                         "one of them here",
                         setting, choice->name, loaded.count,
                         stow_tier_setting_name(request, "devices", arena));
    }
    /* Under the name that was typed, which no other device has. */
    loaded.items[0].name = choice->name;
    loaded.items[0].role = STOW_TIER_ROLES;
    STOW_PUSH(arena, &request->devices, loaded.items[0]);
    return true;
}

/* Where the user chose none: the first listed device with that role, or else the paper's. */
static const char *unchosen_name(const struct stow_tier_request *request, enum stow_tier_role role,
                                 struct stow_plan *plan)
{
    for (size_t i = 0; i < request->devices.count; i++) {
        if (request->devices.items[i].role == role) {
            return request->devices.items[i].name;
        }
    }
    record_default(request, plan, stow_tier_role_names[role], default_devices[role],
                   "the Cydonia paper's example");
    return default_devices[role];
}

static bool settle_device(struct stow_tier_request *request, enum stow_tier_role role,
                          struct stow_plan *plan, struct stow_device *settled,
                          struct stow_error *err)
{
    struct stow_device_choice *choice = &request->choices[role];
    if (!choice->name) {
        choice->name = unchosen_name(request, role, plan);
    }
    if (!stow_find_device(&request->devices, choice->name) &&
        !load_chosen_file(request, role, plan->arena, err)) {
        return false;
    }
    struct stow_device *device = stow_find_device(&request->devices, choice->name);
    if (!isnan(choice->usd_per_gib)) {
        device->usd_per_gib = choice->usd_per_gib;
    }
    if (!isnan(choice->usd_per_gib_month)) {
        device->usd_per_gib_month = choice->usd_per_gib_month;
    }
    *settled = *device;
    return true;
}

static bool check_price(const struct stow_tier_request *request,
                        const struct stow_tier_model *model, enum stow_tier_role tier,
                        struct stow_arena *arena, struct stow_error *err)
{
    const struct stow_device *device = &model->devices[tier];
    const struct stow_device_choice *choice = &request->choices[tier];
    const char *role = stow_tier_role_names[tier];
    const char *period = model->is_rented ? "-month" : "";
    const char *budget = stow_tier_setting_name(
        request, model->is_rented ? "budget-usd-per-month" : "budget-usd", arena);
    const char *price = stow_tier_setting_name(
        request, stow_format(arena, "%s-usd-per-gib%s", role, period), arena);
    if (!isnan(model->is_rented ? choice->usd_per_gib : choice->usd_per_gib_month)) {
        return stow_fail(err, STOW_EINPUT, "%s goes with %s, but the price given is one to %s",
                         budget, price, model->is_rented ? "buy" : "rent");
    }
    if (isnan(stow_tier_usd_per_gib(model, device))) {
        return stow_fail(err, STOW_EINPUT,
                         "%s needs a price to %s \"%s\"; give %s, or usd_per_gib%s in a list of "
                         "devices",
                         budget, model->is_rented ? "rent" : "buy", device->name, price,
                         model->is_rented ? "_month" : "");
    }
    return true;
}

bool stow_tier_request_settle(struct stow_tier_request *request, struct stow_plan *plan,
                              struct stow_tier_model *model, struct stow_error *err)
{
    *model = (struct stow_tier_model){.write_policy = request->write_policy,
                                      .metadata_bytes = request->metadata_bytes,
                                      .is_rented = request->is_rented};
    if (!stow_devices_add_builtin(&request->devices, plan->arena, err)) {
        return false;
    }
    for (enum stow_tier_role role = 0; role < STOW_TIER_ROLES; role++) {
        if (!settle_device(request, role, plan, &model->devices[role], err)) {
            return false;
        }
    }
    if (!request->has_write_policy) {
        record_default(request, plan, "write-policy",
                       stow_write_policy_names[request->write_policy],
                       "a crash of the cache loses no write");
    }
    return check_price(request, model, STOW_FIRST_TIER, plan->arena, err) &&
           check_price(request, model, STOW_SECOND_TIER, plan->arena, err);
}
