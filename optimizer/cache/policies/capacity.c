/* Macaron: an LRU cache, resized each window to the minimum of the expected cost curve of recent
 * reads. `dram`, the paper's ECPC baseline, does the same with whole machines for object storage.
 */
#include "optimizer/cache/policies/macaron.h"
#include "optimizer/cache/policies/policy.h"

struct tenancy {
    double from_s;
    const struct stow_node_offer *offer;
};

struct state {
    double capacity_bytes;
    struct stow_recency lru; /* With the share of that which its keys have. */
    struct stow_recent recent;
    STOW_LIST(struct tenancy) tenancies;
};

static void resize(struct stow_rule *rule, double capacity_bytes, double now_s)
{
    struct state *state = rule->state;
    state->capacity_bytes = capacity_bytes;
    stow_recency_resize(&state->lru, capacity_bytes * rule->evidence->sharing.seen_share, now_s);
}

static void hire(struct stow_rule *rule, size_t bin, double now_s)
{
    struct state *state = rule->state;
    struct tenancy tenancy = {now_s, stow_nodes_offer(rule->nodes, bin)};
    if (state->tenancies.count == 0 || tenancy.offer->capacity_bytes != state->capacity_bytes) {
        STOW_PUSH(rule->arena, &state->tenancies, tenancy);
        resize(rule, tenancy.offer->capacity_bytes, now_s);
    }
}

static void start(struct stow_rule *rule)
{
    struct state *state = STOW_NEW(rule->arena, struct state, 1);
    state->lru = stow_recency_new(rule->stock, INFINITY, rule->arena);
    state->capacity_bytes = INFINITY;
    stow_rule_feed(rule, &rule->evidence->distances, &state->recent.feed);
    rule->lru = &state->lru;
    rule->state = state;
    rule->due_s = STOW_MACARON_WINDOW_S;
    if (rule->policy->is_in_memory) {
        hire(rule, 0, 0);
    }
}

static double rent_usd_per_s(const struct stow_rule *rule, size_t bin)
{
    if (rule->policy->is_in_memory) {
        return stow_nodes_offer(rule->nodes, bin)->usd_per_hour / STOW_SECONDS_PER_HOUR;
    }
    return stow_reuse_edge(bin) * rule->route.rent_usd_per_byte_s;
}

/* The bin of the cheapest capacity; `usd` is then its expected cost. */
static size_t cheapest_bin(const struct stow_rule *rule, const struct stow_recent *recent,
                           double *usd)
{
    const struct stow_worth *distances = &recent->worth;
    /* A sample's reads pay for their share of the cache. */
    double seconds = recent->seconds * rule->evidence->sharing.pooled_share;
    double misses_usd = distances->totals.missed_usd;
    size_t cheapest = 0;
    *usd = misses_usd + rent_usd_per_s(rule, 0) * seconds;
    for (size_t bin = 0; bin < distances->end_bin; bin++) {
        double saved_usd = distances->columns[STOW_SAVED_USD][bin];
        misses_usd -= saved_usd;
        double bin_usd =
            saved_usd > 0 ? misses_usd + rent_usd_per_s(rule, bin) * seconds : INFINITY;
        if (bin_usd < *usd * (1 - STOW_SAME_COST_SHARE)) {
            *usd = bin_usd;
            cheapest = bin;
        }
    }
    return cheapest;
}

static void decide(struct stow_rule *rule)
{
    struct state *state = rule->state;
    stow_recent_update(&state->recent, rule->due_s);
    double usd = 0;
    size_t bin = cheapest_bin(rule, &state->recent, &usd);
    if (rule->policy->is_in_memory) {
        hire(rule, bin, rule->due_s);
    } else if (rule->due_s >= STOW_MACARON_OBSERVATION_S) {
        bool pays = usd < state->recent.worth.totals.passed_usd;
        resize(rule, pays ? stow_reuse_edge(bin) : 0, rule->due_s);
    }
    stow_rule_wait(rule, STOW_MACARON_WINDOW_S);
}

static bool keeps(struct stow_rule *rule, const struct stow_trail *trail,
                  const struct stow_copy_access *use, bool is_held)
{
    (void)trail, (void)is_held;
    const struct state *state = rule->state;
    return state->capacity_bytes > 0 && use->bytes <= state->capacity_bytes;
}

static void describe(const struct stow_rule *rule, cJSON *entry)
{
    const struct state *state = rule->state;
    stow_put_number(entry, "capacity_bytes", state->capacity_bytes);
    if (state->tenancies.count > 0) {
        const struct stow_node_offer *offer =
            state->tenancies.items[state->tenancies.count - 1].offer;
        stow_put_text(entry, "machine_type", offer->type->name);
        stow_put_number(entry, "machines", offer->count);
    }
}

static struct stow_hire hired(const struct stow_rule *rule, double from_s, double until_s)
{
    const struct state *state = rule->state;
    struct stow_hire sum = {0};
    for (size_t i = state->tenancies.count; i-- > 0 && until_s > from_s;) {
        const struct tenancy *tenancy = &state->tenancies.items[i];
        double start_s = fmax(tenancy->from_s, from_s);
        if (start_s < until_s) {
            stow_hire_add(&sum, tenancy->offer, until_s - start_s, rule->arena);
            until_s = start_s;
        }
    }
    return sum;
}

const struct stow_policy stow_capacity_policy = {
    .name = "capacity",
    .summary = "LRU, sized from recent reads (Macaron)",
    .effort = 8,
    .start = start,
    .decide = decide,
    .keeps = keeps,
    .describe = describe,
};

const struct stow_policy stow_dram_policy = {
    .name = "dram",
    .summary = "memory nodes alone, sized the same way",
    .effort = 11,
    .is_in_memory = true,
    .start = start,
    .decide = decide,
    .keeps = keeps,
    .describe = describe,
    .hired = hired,
};
