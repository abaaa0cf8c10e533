#include "optimizer/cache/policies/policy.h"

#define MOST_EVEN_WINDOWS 8192.0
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
        first->policy->decide(first, now_s);
    }
}

void stow_rule_wait(struct stow_rule *rule, double window_s, double now_s)
{
    window_s *= fmax(1, floor(now_s / window_s / MOST_EVEN_WINDOWS));
    rule->due_s = (floor(now_s / window_s) + 1) * window_s;
    if (rule->due_s <= now_s) { /* The division rounded down. */
        rule->due_s += window_s;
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
