/* Macaron-TTL: each window, one TTL at the minimum of the expected cost curve of recent reads. It
 * applies at once to every copy held. */
#include "optimizer/cache/copies/schedule.h"
#include "optimizer/cache/policies/macaron.h"
#include "optimizer/cache/policies/policy.h"

struct state {
    struct stow_schedule schedule;
    struct stow_recent recent;
};

static void start(struct stow_rule *rule)
{
    struct state *state = STOW_NEW(rule->arena, struct state, 1);
    stow_schedule_set(&state->schedule, 0, INFINITY, rule->arena);
    stow_rule_feed(rule, &rule->evidence->gaps, &state->recent.feed);
    rule->state = state;
    rule->due_s = STOW_MACARON_WINDOW_S;
}

static void decide(struct stow_rule *rule)
{
    struct state *state = rule->state;
    stow_recent_update(&state->recent, rule->due_s);
    if (rule->due_s >= STOW_MACARON_OBSERVATION_S) {
        double ttl_s = stow_cheapest_ttl_s(&state->recent.worth, &rule->route, 0);
        stow_schedule_set(&state->schedule, rule->due_s, ttl_s, rule->arena);
    }
    stow_rule_wait(rule, STOW_MACARON_WINDOW_S);
}

static bool keeps(struct stow_rule *rule, const struct stow_trail *trail,
                  const struct stow_copy_access *use, bool is_held)
{
    (void)trail, (void)use, (void)is_held;
    const struct state *state = rule->state;
    return state->schedule.latest.ttl_s > 0;
}

static double expiry_s(const struct stow_rule *rule, const struct stow_trail *trail, double put_s)
{
    (void)put_s;
    const struct state *state = rule->state;
    return stow_schedule_expiry_s(&state->schedule, trail->last_s);
}

static void describe(const struct stow_rule *rule, cJSON *entry)
{
    const struct state *state = rule->state;
    stow_put_number(entry, "ttl_s", state->schedule.latest.ttl_s);
}

const struct stow_policy stow_ttl_policy = {
    .name = "ttl",
    .summary = "one TTL from recent reads (Macaron)",
    .effort = 7,
    .start = start,
    .decide = decide,
    .keeps = keeps,
    .expiry_s = expiry_s,
    .describe = describe,
};
