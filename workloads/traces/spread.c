#include "workloads/traces/spread.h"

const char *const stow_spreading_names[] = {"uniform", "region-aware", "aggregation", "replication",
                                            NULL};

static size_t any_other(size_t region, size_t count, struct stow_random *random)
{
    return (region + 1 + stow_random_below(random, count - 1)) % count;
}

size_t stow_spread_region(const struct stow_spread *spread, uint64_t key, enum stow_op op,
                          struct stow_random *random)
{
    size_t count = spread->regions.count;
    struct stow_random own = {stow_mix(key) ^ stow_mix(~spread->seed)};
    size_t writer = stow_random_below(&own, count);
    switch (spread->way) {
    case STOW_SPREAD_REGION_AWARE:
        return op == STOW_READ ? any_other(writer, count, &own) : writer;
    case STOW_SPREAD_AGGREGATION:
        return op == STOW_READ ? 0 : stow_random_below(random, count);
    case STOW_SPREAD_REPLICATION:
        return op == STOW_READ ? any_other(writer, count, random) : writer;
    case STOW_SPREAD_UNIFORM:
        break;
    }
    return stow_random_below(random, count);
}
