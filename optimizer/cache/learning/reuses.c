#include "optimizer/cache/learning/reuses.h"

#include <math.h>

#include "base/units.h"

#define WEIGHT_AFTER_A_DAY 0.2
/* Far below one read. Sums that have faded this far are cleared before they become subnormal. */
#define NEGLIGIBLE 1e-30

static void cover(struct stow_reuses *sum, const struct stow_reuses *more)
{
    if (more->end_bin > 0) {
        stow_reuses_at(sum, stow_reuse_edge(more->first_bin));
        stow_reuses_at(sum, stow_reuse_edge(more->end_bin - 1));
    }
}

void stow_reuses_add(struct stow_reuses *sum, const struct stow_reuses *more, double times)
{
    stow_demand_add(&sum->reads, &more->reads, times);
    stow_demand_add(&sum->writes, &more->writes, times);
    cover(sum, more);
    for (size_t i = more->first_bin; i < more->end_bin; i++) {
        stow_reuse_bin_add(&sum->bins[i], &more->bins[i], times);
    }
}

struct stow_usage stow_reuses_usage(const struct stow_reuses *reuses,
                                    const struct stow_demand *within)
{
    struct stow_demand missed = reuses->reads;
    stow_demand_add(&missed, within, -1);
    struct stow_usage usage = stow_hit_usage(within);
    stow_usage_add(&usage, stow_fill_usage(&missed), 1);
    stow_usage_add(&usage, stow_put_usage(&reuses->writes), 1);
    return usage;
}

struct stow_usage stow_ttl_usage(const struct stow_reuses *gaps,
                                 const struct stow_reuse_bin *within, double ttl_s)
{
    struct stow_usage usage = stow_reuses_usage(gaps, &within->reads);
    double outlasting_bytes =
        gaps->reads.billed_bytes + gaps->writes.billed_bytes - within->ended_bytes;
    usage.stored_byte_s = within->ended_byte_s + fmax(outlasting_bytes, 0) * ttl_s;
    return usage;
}

struct choice {
    double ttl_s;
    double usd;
    double hit_bytes;
};

/* Moves `best` to each longer TTL whose cost beyond that of `base` is within the value of its
 * further hits. `base` may be `best` itself. */
static void lengthen(const struct stow_reuses *gaps, const struct stow_route *route,
                     double hit_usd_per_byte, const struct choice *base, struct choice *best)
{
    struct stow_reuse_bin within = {0};
    for (size_t i = gaps->first_bin; i < gaps->end_bin; i++) {
        stow_reuse_bin_add(&within, &gaps->bins[i], 1);
        double ttl_s = stow_reuse_edge(i);
        if (gaps->bins[i].reads.copies <= 0 || ttl_s <= base->ttl_s) {
            continue;
        }
        struct choice choice = {ttl_s, stow_route_usd(route, stow_ttl_usage(gaps, &within, ttl_s)),
                                within.reads.asked_bytes};
        if (choice.usd - base->usd < hit_usd_per_byte * (choice.hit_bytes - base->hit_bytes)) {
            *best = choice;
        }
    }
}

double stow_cheapest_ttl_s(const struct stow_reuses *gaps, const struct stow_route *route,
                           double hit_usd_per_byte)
{
    struct choice cheapest = {.usd = stow_route_usd(route, stow_pass_usage(&gaps->reads))};
    lengthen(gaps, route, 0, &cheapest, &cheapest);
    struct choice longest = cheapest;
    if (hit_usd_per_byte > 0) {
        lengthen(gaps, route, hit_usd_per_byte, &cheapest, &longest);
    }
    return longest.ttl_s;
}

static void fade_demand(struct stow_demand *recent, double weight, struct stow_demand *seen,
                        const struct stow_demand *all)
{
    struct stow_demand sum = *all;
    stow_demand_add(&sum, seen, -1);
    stow_demand_add(&sum, recent, recent->copies > NEGLIGIBLE ? weight : 0);
    *recent = sum;
    *seen = *all;
}

static double faded(double sum, double weight)
{
    return sum > NEGLIGIBLE ? sum * weight : 0;
}

void stow_recent_update(struct stow_recent *recent, const struct stow_reuses *all, double now_s)
{
    double elapsed_days = (now_s - recent->updated_s) / STOW_SECONDS_PER_DAY;
    double weight = pow(WEIGHT_AFTER_A_DAY, elapsed_days);
    recent->seconds = recent->seconds * weight + now_s - recent->updated_s;
    recent->updated_s = now_s;

    fade_demand(&recent->reuses.reads, weight, &recent->seen.reads, &all->reads);
    fade_demand(&recent->reuses.writes, weight, &recent->seen.writes, &all->writes);
    cover(&recent->reuses, all);
    for (size_t i = all->first_bin; i < all->end_bin; i++) {
        struct stow_reuse_bin *bin = &recent->reuses.bins[i];
        struct stow_reuse_bin *seen = &recent->seen.bins[i];
        const struct stow_reuse_bin *now = &all->bins[i];
        fade_demand(&bin->reads, weight, &seen->reads, &now->reads);
        bin->ended_bytes = faded(bin->ended_bytes, weight) + (now->ended_bytes - seen->ended_bytes);
        bin->ended_byte_s =
            faded(bin->ended_byte_s, weight) + (now->ended_byte_s - seen->ended_byte_s);
        *seen = *now;
    }
}
