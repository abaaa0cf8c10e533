/* Ours: a TTL for each class of read, from survival.h's tables by way of forecast.h. A new TTL
 * applies at once to the copies of its class, so what is learned also mends earlier guesses. */
#include "optimizer/cache/learning/forecast.h"
#include "optimizer/cache/policies/policy.h"

struct class_rule {
    struct stow_ttl_schedule schedule; /* Empty until the class is first seen. */
    double gain;
};

struct state {
    struct stow_route route;
    struct stow_forecast *forecast;
    double decided_s;
    struct class_rule classes[STOW_CLASSES];
};

static void start(struct stow_rule *rule)
{
    struct state *state = STOW_NEW(rule->arena, struct state, 1);
    struct stow_evidence *evidence = rule->evidence;
    state->route = stow_rule_valued_route(rule);
    state->forecast = stow_forecast_new(state->route, evidence->billing,
                                        stow_survival_scale_s(evidence->survival), rule->arena);
    rule->state = state;
    rule->due_s = stow_survival_round_end_s(evidence->survival);
}

static void judge_class(struct stow_rule *rule, size_t class)
{
    struct state *state = rule->state;
    struct stow_class_plan verdict = stow_forecast_plan(state->forecast, class);
    state->classes[class].gain = verdict.gain;
    stow_schedule_set(&state->classes[class].schedule, state->decided_s, verdict.ttl_s,
                      rule->arena);
}

static void decide(struct stow_rule *rule)
{
    struct state *state = rule->state;
    struct stow_survival *survival = rule->evidence->survival;
    state->decided_s = rule->due_s;
    const struct stow_survival_tables *tables =
        stow_survival_turn(survival, rule->due_s, &rule->evidence->sharing.evidence);
    stow_forecast_update(state->forecast, tables, rule->due_s);
    for (size_t class = 0; class < STOW_CLASSES; class ++) {
        if (state->classes[class].schedule.steps.count > 0) {
            judge_class(rule, class);
        }
    }
    rule->due_s = stow_survival_round_end_s(survival);
}

/* Storing has a price of its own. It is paid if the next read alone should repay it, or else once
 * the version has had enough uses for its later reads to. */
static bool repays_storing(const struct stow_rule *rule, const struct stow_trail *trail,
                           const struct stow_copy_access *use)
{
    const struct state *state = rule->state;
    const struct stow_billing *billing = &rule->evidence->billing;
    struct stow_demand demand = stow_access_demand(use, billing);
    double expected_usd =
        state->classes[trail->class].gain * stow_saving_usd(&state->route, &demand);
    return expected_usd >= stow_outlay_usd(&state->route, billing, &demand) ||
           trail->uses >=
               stow_forecast_paying_use(state->forecast, stow_class_parts(trail->class).size);
}

static bool keeps(struct stow_rule *rule, const struct stow_trail *trail,
                  const struct stow_copy_access *use, bool is_held)
{
    const struct state *state = rule->state;
    const struct stow_ttl_schedule *schedule = &state->classes[trail->class].schedule;
    if (schedule->steps.count == 0) {
        judge_class(rule, trail->class);
    }
    if (is_held) {
        return schedule->latest.ttl_s > 0 || rule->evidence->billing.min_s > 0;
    }
    return schedule->latest.ttl_s > 0 && repays_storing(rule, trail, use);
}

/* The minimum days are paid for anyway. */
static double expiry_s(const struct stow_rule *rule, const struct stow_trail *trail, double put_s)
{
    const struct state *state = rule->state;
    double paid_until_s = put_s + rule->evidence->billing.min_s;
    double end_s = stow_schedule_expiry_s(&state->classes[trail->class].schedule, trail->last_s);
    return end_s > paid_until_s ? end_s : paid_until_s;
}

/* The TTL that half the bytes of first visits, or of later ones, do not exceed. */
static double median_ttl_s(const struct stow_rule *rule, bool of_first_visits)
{
    const struct state *state = rule->state;
    const struct stow_census *census = stow_survival_census(rule->evidence->survival);
    double ttls_s[STOW_CLASSES];
    double bytes[STOW_CLASSES];
    size_t count = 0;
    double total_bytes = 0;
    for (size_t class = 0; class < STOW_CLASSES; class ++) {
        if (census->uses[class] > 0 && (stow_class_parts(class).pause == 0) == of_first_visits) {
            ttls_s[count] = stow_forecast_plan(state->forecast, class).ttl_s;
            bytes[count] = census->bytes[class];
            total_bytes += bytes[count++];
        }
    }
    double median_s = NAN;
    for (size_t i = 0; i < count; i++) {
        double bytes_within = 0;
        for (size_t other = 0; other < count; other++) {
            bytes_within += ttls_s[other] <= ttls_s[i] ? bytes[other] : 0;
        }
        if (bytes_within >= total_bytes / 2) {
            median_s = fmin(median_s, ttls_s[i]);
        }
    }
    return median_s;
}

static void describe_class(const struct stow_rule *rule, size_t class, cJSON *entry)
{
    const struct state *state = rule->state;
    struct stow_survival *survival = rule->evidence->survival;
    struct stow_class_plan plan = stow_forecast_plan(state->forecast, class);
    struct stow_class parts = stow_class_parts(class);
    bool is_write = parts.habit < 2;
    const char *const after[2][2] = {{"new visit", "same visit"}, {"write", "rewrite"}};
    stow_put_text(entry, "after", after[is_write][parts.habit % 2]);
    stow_put_number(entry, "visits_up_to", stow_visit_level_edge(parts.habit / 2));
    stow_put_number(
        entry, "pause_up_to_s",
        parts.pause > 0 ? stow_pause_edge_s(stow_survival_scale_s(survival), parts.pause) : 0);
    stow_put_number(entry, "size_up_to_bytes", stow_size_edge_bytes(parts.size));
    stow_put_number(entry, "ttl_s", plan.ttl_s);
    stow_put_number(entry, "gain", plan.gain);
    stow_put_number(entry, "store_from_use", stow_forecast_paying_use(state->forecast, parts.size));
    stow_put_number(entry, "bytes", stow_survival_census(survival)->bytes[class]);
}

/* Where the classes that have no upper end begin. */
static void describe_last_edges(double scale_s, cJSON *edges)
{
    stow_put_number(edges, "visits_up_to", stow_visit_level_edge(STOW_VISIT_LEVELS - 2));
    stow_put_number(edges, "pause_up_to_s", stow_pause_edge_s(scale_s, STOW_PAUSE_LEVELS - 2));
    stow_put_number(edges, "size_up_to_bytes", stow_size_edge_bytes(STOW_SIZE_LEVELS - 2));
}

static void describe(const struct stow_rule *rule, cJSON *entry)
{
    const struct stow_census *census = stow_survival_census(rule->evidence->survival);
    stow_put_number(entry, "first_visit_ttl_s", median_ttl_s(rule, true));
    stow_put_number(entry, "return_visit_ttl_s", median_ttl_s(rule, false));
    double scale_s = stow_survival_scale_s(rule->evidence->survival);
    stow_put_number(entry, "visit_gap_s", stow_visit_gap_s(scale_s));
    describe_last_edges(scale_s, stow_put_object(entry, "last_edges"));
    cJSON *classes = stow_put_array(entry, "classes");
    for (size_t class = 0; class < STOW_CLASSES; class ++) {
        if (census->uses[class] > 0) {
            describe_class(rule, class, stow_put_object(classes, NULL));
        }
    }
}

const struct stow_policy stow_learned_policy = {
    .name = "learned",
    .summary = "a TTL for each kind of read",
    .effort = 10,
    .start = start,
    .decide = decide,
    .keeps = keeps,
    .expiry_s = expiry_s,
    .describe = describe,
};
