#include "optimizer/cache/policies/oracle.h"

#include <math.h>

#include "optimizer/cache/copies/slots.h"

enum {
    MOST_LAYERS = 8
};

/* The first `bytes` of a copy were last read at `time_s`. */
struct layer {
    double bytes;
    double time_s;
};

/* Where reads of one copy differ in size: the earlier ones that reached further than any since,
 * from the largest and oldest on. */
struct layers {
    struct layer items[MOST_LAYERS];
    size_t count;
};

struct copy {
    struct layer latest;
    /* What the past that holds the copy has used beyond the other, and since when. */
    struct stow_usage lead;
    double lead_since_s;
    uint32_t layers_plus_one; /* 0 while all its reads have had one size. */
    bool is_current;
};

struct stow_oracle {
    struct stow_arena *arena;
    struct stow_route route;
    struct stow_billing billing;
    struct stow_ledger *ledger;
    struct stow_slots copies;
    STOW_LIST(struct layers) layers;
};

struct stow_oracle *stow_oracle_new(struct stow_route route, struct stow_billing billing,
                                    struct stow_ledger *ledger, struct stow_arena *arena)
{
    struct stow_oracle *oracle = STOW_NEW(arena, struct stow_oracle, 1);
    *oracle = (struct stow_oracle){.arena = arena,
                                   .route = route,
                                   .billing = billing,
                                   .ledger = ledger,
                                   .copies = {.arena = arena}};
    return oracle;
}

void stow_oracle_prefetch(const struct stow_oracle *oracle, uint32_t copy)
{
    stow_slot_prefetch(&oracle->copies, copy, sizeof(struct copy));
}

static struct layers *layers_of(struct stow_oracle *oracle, struct copy *copy)
{
    if (copy->layers_plus_one == 0) {
        STOW_PUSH(oracle->arena, &oracle->layers, (struct layers){0});
        copy->layers_plus_one = (uint32_t)oracle->layers.count;
    }
    return &oracle->layers.items[copy->layers_plus_one - 1];
}

/* When they are too many, the oldest takes the next one's place and time. It then seems cheaper to
 * keep than it is, so the result stays a lower bound. */
static void push_layer(struct layers *layers, struct layer layer)
{
    if (layers->count == MOST_LAYERS) {
        layers->items[0].time_s = layers->items[1].time_s;
        for (size_t i = 2; i < MOST_LAYERS; i++) {
            layers->items[i - 1] = layers->items[i];
        }
        layers->count--;
    }
    layers->items[layers->count++] = layer;
}

/* Serves a read from a copy whose size varies. Each stretch of its bytes was kept, or is fetched,
 * by the time since that stretch was last read. */
static struct stow_usage layered_hit(struct stow_oracle *oracle, struct copy *copy,
                                     const struct stow_copy_access *read)
{
    struct layers *layers = layers_of(oracle, copy);
    double even_s = stow_large_break_even_s(&oracle->route);
    struct stow_usage usage = {.gets = 1};
    double reached_bytes = 0;
    push_layer(layers, copy->latest);
    for (bool is_latest = true; layers->count > 0; is_latest = false) {
        struct layer layer = layers->items[layers->count - 1];
        double bytes = fmin(layer.bytes, read->bytes) - reached_bytes;
        if (is_latest || (bytes > 0 && read->time_s - layer.time_s <= even_s)) {
            usage.hit_bytes += bytes;
            usage.stored_byte_s += bytes * (read->time_s - layer.time_s);
            copy->lead_since_s = fmin(copy->lead_since_s, layer.time_s);
        }
        reached_bytes += bytes;
        if (layer.bytes > read->bytes) {
            break;
        }
        layers->count--;
    }
    usage.hit_bytes = fmin(usage.hit_bytes, read->asked_bytes);
    usage.fetched_bytes = read->asked_bytes - usage.hit_bytes;
    usage.hits = usage.fetched_bytes > 0 ? 0 : read->share;
    usage.fetches = reached_bytes < read->asked_bytes ? read->share : 0;
    return usage;
}

/* The usage of keeping the copy since its last use, and serving this read from it. */
static struct stow_usage kept_hit(struct stow_oracle *oracle, struct copy *copy,
                                  const struct stow_copy_access *read,
                                  const struct stow_demand *demand)
{
    if (copy->layers_plus_one > 0 || read->bytes != copy->latest.bytes) {
        return layered_hit(oracle, copy, read);
    }
    struct stow_usage usage = stow_hit_usage(demand);
    usage.stored_byte_s = demand->billed_bytes * (read->time_s - copy->latest.time_s);
    return usage;
}

/* Both pasts now pass through the one that held the copy. */
static void enter_lead(struct stow_oracle *oracle, struct copy *copy, double now_s)
{
    struct stow_usage lead = copy->lead;
    if (now_s > copy->lead_since_s) {
        double mean_bytes = lead.stored_byte_s / (now_s - copy->lead_since_s);
        stow_ledger_hold(oracle->ledger, copy->lead_since_s, mean_bytes);
        stow_ledger_hold(oracle->ledger, now_s, -mean_bytes);
    }
    lead.stored_byte_s = 0;
    stow_usage_add(stow_ledger_at(oracle->ledger, now_s), lead, 1);
    copy->lead = (struct stow_usage){0};
    copy->lead_since_s = now_s;
}

static void start_lead(struct copy *copy, struct stow_usage lead, double now_s)
{
    copy->lead = lead;
    copy->lead_since_s = now_s;
    copy->is_current = true;
}

void stow_oracle_read(struct stow_oracle *oracle, const struct stow_copy_access *read)
{
    struct copy *copy = STOW_SLOT(&oracle->copies, struct copy, read->copy);
    struct stow_demand demand = stow_access_demand(read, &oracle->billing);
    struct stow_usage pass = stow_pass_usage(&demand);
    stow_usage_add(stow_ledger_at(oracle->ledger, read->time_s), pass, 1);

    double lead_usd = INFINITY;
    if (copy->is_current) {
        stow_usage_add(&copy->lead, kept_hit(oracle, copy, read, &demand), 1);
        stow_usage_add(&copy->lead, pass, -1);
        lead_usd = stow_route_usd(&oracle->route, copy->lead);
    }
    copy->latest = (struct layer){read->bytes, read->time_s};
    if (lead_usd <= 0) {
        enter_lead(oracle, copy, read->time_s);
        return;
    }
    struct stow_usage fresh_lead = stow_fill_usage(&demand);
    stow_usage_add(&fresh_lead, pass, -1);
    if (stow_route_usd(&oracle->route, fresh_lead) <= lead_usd) {
        start_lead(copy, fresh_lead, read->time_s);
    }
}

void stow_oracle_write(struct stow_oracle *oracle, const struct stow_copy_access *write)
{
    struct copy *copy = STOW_SLOT(&oracle->copies, struct copy, write->copy);
    struct stow_demand demand = stow_access_demand(write, &oracle->billing);
    stow_oracle_forget(oracle, write->copy);
    copy->latest = (struct layer){write->bytes, write->time_s};
    start_lead(copy, stow_put_usage(&demand), write->time_s);
}

void stow_oracle_forget(struct stow_oracle *oracle, uint32_t copy)
{
    struct copy *state = STOW_SLOT(&oracle->copies, struct copy, copy);
    state->is_current = false;
    if (state->layers_plus_one > 0) {
        layers_of(oracle, state)->count = 0;
    }
}
