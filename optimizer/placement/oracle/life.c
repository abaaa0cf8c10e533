#include "optimizer/placement/oracle/life.h"

static void set_size(struct stow_sizes *sizes, const struct stow_life *life, size_t region,
                     double bytes)
{
    const struct stow_network *network = life->network;
    sizes->bytes[region] = bytes;
    sizes->rent_usd_per_s[region] = stow_billed_bytes(network, region, bytes) *
                                    stow_route_of(network, region, region)->rent_usd_per_byte_s;
    sizes->whole |= bytes >= life->version.bytes ? stow_only(region) : 0;
}

void stow_sizes_start(struct stow_sizes *sizes, const struct stow_life *life)
{
    for (size_t region = 0; region < life->network->count; region++) {
        sizes->bytes[region] = STOW_NOT_HELD;
        sizes->rent_usd_per_s[region] = 0;
    }
    sizes->whole = 0;
    set_size(sizes, life, life->version.home, life->version.bytes);
}

void stow_sizes_read(struct stow_sizes *sizes, const struct stow_life *life,
                     const struct stow_copy_access *read)
{
    sizes->reader_had_bytes = sizes->bytes[read->site];
    if (read->kind == STOW_ACCESS_READ && read->bytes > sizes->reader_had_bytes) {
        set_size(sizes, life, read->site, read->bytes);
    }
}

struct stow_service stow_life_serve(const struct stow_life *life, const struct stow_sizes *sizes,
                                    const struct stow_copy_access *read, stow_regions holders,
                                    bool keeps)
{
    size_t reader = read->site;
    struct stow_demand demand = stow_access_demand(read, &life->network->billings[reader]);
    bool is_held = holders & stow_only(reader);
    if (is_held && sizes->reader_had_bytes >= read->bytes) {
        return (struct stow_service){stow_hit_usage(&demand), STOW_NO_REGION};
    }
    struct stow_usage usage = stow_pass_usage(&demand);
    if (read->kind == STOW_ACCESS_READ) {
        if (keeps) {
            demand.bytes = sizes->bytes[reader];
            usage = stow_fill_usage(&demand);
        }
        if (is_held) {
            usage.gets = 1;
            usage.hit_bytes = fmin(sizes->reader_had_bytes, read->asked_bytes);
            usage.fetched_bytes = fmax(usage.fetched_bytes - sizes->reader_had_bytes, 0);
        }
    }
    stow_regions sources = holders & sizes->whole & ~stow_only(reader);
    return (struct stow_service){usage,
                                 stow_cheapest_source(life->network, sources, life->version.home,
                                                      reader, usage.fetched_bytes)};
}

struct stow_service stow_life_end(const struct stow_life *life, const struct stow_sizes *sizes,
                                  stow_regions holders)
{
    size_t home = life->version.home;
    if (!life->ends_at_home || holders & stow_only(home)) {
        return (struct stow_service){.source = STOW_NO_REGION};
    }
    return (struct stow_service){{.fetches = 1, .fetched_bytes = life->version.bytes},
                                 stow_cheapest_source(life->network, holders & sizes->whole, home,
                                                      home, life->version.bytes)};
}

static void enter_service(struct stow_account *account, struct stow_service service, size_t reader,
                          double time_s)
{
    stow_usage_add(stow_ledger_at(account->ledgers[reader], time_s), service.usage, 1);
    if (service.source != STOW_NO_REGION) {
        stow_account_fetch(
            account, service.source, reader, time_s,
            (struct stow_fetched){service.usage.fetches, service.usage.fetched_bytes});
    }
}

/* Makes the ledgers of `regions` hold what `holders` do. `billed` is what they held until now. */
static void enter_holders(struct stow_account *account, const struct stow_sizes *sizes,
                          stow_regions regions, stow_regions holders, double *billed, double time_s)
{
    STOW_EACH_REGION (region, regions) {
        double bytes = holders & stow_only(region)
                           ? stow_billed_bytes(account->network, region, sizes->bytes[region])
                           : 0;
        if (bytes != billed[region]) {
            stow_ledger_hold(account->ledgers[region], time_s, bytes - billed[region]);
            billed[region] = bytes;
        }
    }
}

void stow_life_enter(const struct stow_life *life, struct stow_account *account)
{
    size_t home = life->version.home;
    struct stow_sizes sizes;
    stow_sizes_start(&sizes, life);
    double billed[STOW_MOST_REGIONS] = {0};
    billed[home] = stow_billed_bytes(life->network, home, life->version.bytes);
    stow_regions holders = stow_only(home);
    for (size_t i = 0; i < life->read_count; i++) {
        const struct stow_copy_access *read = &life->reads[i].access;
        unsigned move = life->reads[i].move;
        stow_sizes_read(&sizes, life, read);
        struct stow_service service =
            stow_life_serve(life, &sizes, read, holders, move & STOW_READER_KEEPS);
        enter_service(account, service, read->site, read->time_s);
        stow_regions after = stow_after_move(holders, read->site, service.source, move);
        enter_holders(account, &sizes, (after ^ holders) | stow_only(read->site), after, billed,
                      read->time_s);
        holders = after;
    }
    enter_service(account, stow_life_end(life, &sizes, holders), home, life->end_s);
    if (!life->outlives_trace) {
        enter_holders(account, &sizes, holders | stow_only(home), stow_only(home), billed,
                      life->end_s);
    }
}
