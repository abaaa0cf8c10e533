#include "optimizer/placement/network.h"

#include <assert.h>

void stow_network_complete(struct stow_network *network, struct stow_arena *arena)
{
    size_t link_count = network->count * network->count;
    struct stow_route *routes = STOW_NEW(arena, struct stow_route, link_count);
    for (size_t link = 0; link < link_count; link++) {
        routes[link] = stow_tariff_route(&network->tariffs[link]);
    }
    network->routes = routes;
    for (size_t region = 0; region < network->count; region++) {
        network->billings[region] =
            stow_tariff_billing(&network->tariffs[stow_link_of(network, region, region)], 0);
    }
}

size_t stow_cheapest_source(const struct stow_network *network, stow_regions sources, size_t home,
                            size_t to, double bytes)
{
    assert(sources != 0);
    size_t cheapest = stow_first_region(sources);
    if (sources == stow_only(cheapest)) {
        return cheapest;
    }
    double least_usd = INFINITY;
    STOW_EACH_REGION (from, sources) {
        const struct stow_route *route = stow_route_of(network, from, to);
        double usd = route->fetch_usd + bytes * route->egress_usd_per_byte;
        if (usd < least_usd || (usd == least_usd && from == home)) {
            least_usd = usd;
            cheapest = from;
        }
    }
    return cheapest;
}

double stow_longest_break_even_s(const struct stow_network *network, size_t to)
{
    double longest_s = 0;
    STOW_EACH_REGION (from, stow_all_regions(network) & ~stow_only(to)) {
        longest_s = fmax(longest_s, stow_large_break_even_s(stow_route_of(network, from, to)));
    }
    return longest_s;
}
