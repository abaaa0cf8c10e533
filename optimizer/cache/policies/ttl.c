/* Macaron-TTL: each window, one TTL at the minimum of the expected cost curve of recent reads. It
 * applies at once to every copy held. */
#include "optimizer/cache/policies/macaron.h"
#include "optimizer/cache/policies/one_ttl.h"

static void start(struct stow_rule *rule)
{
    struct stow_recent *recent = STOW_NEW(rule->arena, struct stow_recent, 1);
    stow_one_ttl_set(rule, 0, INFINITY);
    stow_rule_feed(rule, &rule->evidence->gaps, &recent->feed);
    rule->state = recent;
    rule->due_s = STOW_MACARON_WINDOW_S;
}

static void decide(struct stow_rule *rule)
{
    struct stow_recent *recent = rule->state;
    stow_recent_update(recent, rule->due_s);
    if (rule->due_s >= STOW_MACARON_OBSERVATION_S) {
        stow_one_ttl_set(rule, rule->due_s, stow_cheapest_ttl_s(&recent->worth, &rule->route, 0));
    }
    stow_rule_wait(rule, STOW_MACARON_WINDOW_S);
}

const struct stow_policy stow_ttl_policy = {
    .name = "ttl",
    .summary = "one TTL from recent reads (Macaron)",
    .effort = 7,
    .start = start,
    .decide = decide,
    .keeps = stow_one_ttl_keeps,
    .expiry_s = stow_one_ttl_expiry_at_once_s,
    .describe = stow_one_ttl_describe,
};
