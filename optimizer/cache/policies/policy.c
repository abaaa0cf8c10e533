#include "optimizer/cache/policies/policy.h"

#define WINDOWS_IN_DOUBLING 2048.0
#define ABOUT_THE_SAME 1.01

void stow_rule_start(struct stow_rule *rule)
{
    rule->due_s = INFINITY;
    if (rule->policy->start) {
        rule->policy->start(rule);
    }
}

double stow_rules_decide(struct stow_rule *rules, size_t count, double now_s)
{
    for (;;) {
        struct stow_rule *first = NULL;
        for (size_t i = 0; i < count; i++) {
            if (!first || rules[i].due_s < first->due_s) {
                first = &rules[i];
            }
        }
        if (!first || first->due_s > now_s) {
            return first ? first->due_s : INFINITY;
        }
        first->policy->decide(first);
    }
}

void stow_rule_wait(struct stow_rule *rule, double window_s)
{
    rule->due_s += window_s * fmax(1, floor(rule->due_s / window_s / WINDOWS_IN_DOUBLING));
}

void stow_rule_feed(struct stow_rule *rule, const struct stow_reuses *reuses,
                    struct stow_worth_feed *feed)
{
    feed->reuses = reuses;
    feed->route = &rule->route;
    feed->pool = &rule->evidence->sharing.evidence;
    feed->column_count = rule->hit_usd_per_byte > 0 ? STOW_WORTH_COLUMNS : STOW_HIT_BYTES;
    if (reuses == &rule->evidence->distances) {
        feed->column_count = STOW_ENDED_BYTES;
    }
}

struct stow_route stow_rule_valued_route(const struct stow_rule *rule)
{
    struct stow_route route = rule->route;
    route.retrieval_usd_per_byte -= rule->hit_usd_per_byte;
    return route;
}

size_t stow_pick_policy(const struct stow_policy *const *policies, const double *usd, size_t count)
{
    double least_usd = INFINITY;
    for (size_t i = 0; i < count; i++) {
        least_usd = fmin(least_usd, usd[i]);
    }
    size_t picked = count;
    for (size_t i = 0; i < count; i++) {
        if (usd[i] <= least_usd * ABOUT_THE_SAME &&
            (picked == count || policies[i]->effort < policies[picked]->effort)) {
            picked = i;
        }
    }
    return picked;
}

double stow_rule_break_even_s(const struct stow_rule *rule, double bytes)
{
    struct stow_route route = stow_rule_valued_route(rule);
    struct stow_demand copy = stow_copy_demand(&rule->evidence->billing, bytes);
    return stow_break_even_s(&route, &copy);
}
