#include "catalogs/instance.h"

#include <fnmatch.h>
#include <math.h>

const char *const stow_trait_names[STOW_TRAIT_COUNT + 1] = {"burstable", "gpu", "flex",
                                                            "previous-generation", NULL};

const char *const stow_price_keys[STOW_PRICING_COUNT] = {"usd_per_hour", "usd_per_hour_1y",
                                                         "usd_per_hour_3y", "usd_per_hour_spot"};

bool stow_matches_any(const struct stow_texts *patterns, const char *text)
{
    for (size_t i = 0; i < patterns->count; i++) {
        if (fnmatch(patterns->items[i], text, FNM_CASEFOLD) == 0) {
            return true;
        }
    }
    return false;
}

double stow_attachable_iops(const struct stow_volume_type *type,
                            const struct stow_instance *instance)
{
    for (size_t i = 0; i < type->attach_rule_count; i++) {
        const struct stow_attach_rule *rule = &type->attach_rules[i];
        bool is_family =
            rule->families.count == 0 || stow_matches_any(&rule->families, instance->family);
        if (is_family && instance->vcpus >= rule->min_vcpus && instance->vcpus <= rule->max_vcpus) {
            return rule->max_iops;
        }
    }
    return type->attach_rule_count == 0 ? INFINITY : -1;
}

bool stow_instance_matches(const struct stow_instance *instance, const struct stow_texts *patterns)
{
    return stow_matches_any(patterns, instance->family) ||
           stow_matches_any(patterns, instance->name);
}
