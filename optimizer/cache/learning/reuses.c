#include "optimizer/cache/learning/reuses.h"

#include <math.h>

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
