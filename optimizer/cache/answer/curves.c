#include "optimizer/cache/answer/curves.h"

enum {
    BINS_IN_DOUBLING = 1 << STOW_REUSE_BITS,
    BINS_BETWEEN_POINTS = BINS_IN_DOUBLING / 4,
    MOST_BINS_SHOWN = 14 * BINS_IN_DOUBLING,
};

/* The monthly bill with no cache, and at each bin's edge up to the last. */
struct cost_curve {
    struct stow_bill none;
    struct stow_bill bills[STOW_REUSE_BINS];
    size_t last_bin;
};

static struct stow_bill month_bill(const struct stow_cache_study *study, struct stow_usage at_end,
                                   struct stow_usage when_warm)
{
    double times = STOW_SECONDS_PER_MONTH / (study->replay->span_s / 2);
    struct stow_usage month = {0};
    stow_usage_add(&at_end, when_warm, -1);
    stow_usage_add(&month, at_end, times);
    return stow_tariff_bill(study->tariff, month, STOW_SECONDS_PER_MONTH);
}

static void fill_ttl_curve(const struct stow_cache_study *study, struct cost_curve *curve)
{
    const struct stow_reuses *all = &study->replay->at_end.gaps;
    const struct stow_reuses *cold = &study->replay->when_warm.gaps;
    struct stow_reuse_bin all_within = {0};
    struct stow_reuse_bin cold_within = {0};
    curve->last_bin = stow_reuse_bin_of(study->replay->span_s);
    for (size_t bin = 0; bin <= curve->last_bin; bin++) {
        stow_reuse_bin_add(&all_within, &all->bins[bin], 1);
        stow_reuse_bin_add(&cold_within, &cold->bins[bin], 1);
        double ttl_s = stow_reuse_edge(bin);
        curve->bills[bin] = month_bill(study, stow_ttl_usage(all, &all_within, ttl_s),
                                       stow_ttl_usage(cold, &cold_within, ttl_s));
    }
}

/* Of the least size that would hold everything. */
static size_t full_size_bin(const struct stow_cache_study *study)
{
    size_t bin =
        stow_reuse_bin_of(stow_study_outcome(study, &stow_keep_all_policy)->whole.peak_bytes);
    size_t end_bin = study->replay->at_end.distances.end_bin;
    return end_bin > bin ? end_bin - 1 : bin;
}

static void fill_capacity_curve(const struct stow_cache_study *study, struct cost_curve *curve)
{
    const struct stow_reuses *all = &study->replay->at_end.distances;
    const struct stow_reuses *cold = &study->replay->when_warm.distances;
    /* Object storage bills what is held, so room that the data never fills is free. */
    struct stow_totals most = stow_study_outcome(study, &stow_keep_all_policy)->warm;
    struct stow_demand all_within = {0};
    struct stow_demand cold_within = {0};
    curve->last_bin = full_size_bin(study);
    for (size_t bin = 0; bin <= curve->last_bin; bin++) {
        stow_demand_add(&all_within, &all->bins[bin].reads, 1);
        stow_demand_add(&cold_within, &cold->bins[bin].reads, 1);
        struct stow_usage usage = stow_reuses_usage(all, &all_within);
        usage.stored_byte_s = fmin(stow_reuse_edge(bin), most.mean_bytes) * most.seconds;
        curve->bills[bin] = month_bill(study, usage, stow_reuses_usage(cold, &cold_within));
    }
}

static bool is_shown(size_t bin, size_t last_bin)
{
    return bin == last_bin || (bin % BINS_BETWEEN_POINTS == 0 && bin + MOST_BINS_SHOWN >= last_bin);
}

static void put_cost_point(cJSON *points, const char *key, double value, struct stow_bill bill,
                           bool is_cheapest)
{
    cJSON *point = stow_put_object(points, NULL);
    stow_put_number(point, key, value);
    stow_put_number(point, "usd_per_month", stow_bill_usd(bill));
    stow_put_number(point, "egress_usd", bill.egress_usd);
    stow_put_number(point, "storage_usd", bill.storage_usd);
    stow_put_number(point, "requests_usd", bill.requests_usd);
    stow_put_bool(point, "is_cheapest", is_cheapest);
}

static void put_cost_curve(cJSON *points, const char *key, const struct cost_curve *curve)
{
    const struct stow_bill *cheapest = &curve->none;
    for (size_t bin = 0; bin <= curve->last_bin; bin++) {
        /* The margin keeps rounding from picking among points that cost the same. */
        if (stow_bill_usd(curve->bills[bin]) < stow_bill_usd(*cheapest) * (1 - 1e-9)) {
            cheapest = &curve->bills[bin];
        }
    }
    put_cost_point(points, key, 0, curve->none, cheapest == &curve->none);
    for (size_t bin = 0; bin <= curve->last_bin; bin++) {
        bool is_cheapest = cheapest == &curve->bills[bin];
        if (is_cheapest || is_shown(bin, curve->last_bin)) {
            put_cost_point(points, key, stow_reuse_edge(bin), curve->bills[bin], is_cheapest);
        }
    }
}

static double missed_share(double hit, double all)
{
    return all > 0 ? fmax(1 - hit / all, 0) : NAN;
}

static void put_miss_ratios(cJSON *points, const struct stow_cache_study *study)
{
    const struct stow_reuses *all = &study->replay->at_end.distances;
    struct stow_demand within = {0};
    size_t last_bin = full_size_bin(study);
    for (size_t bin = 0; bin <= last_bin && all->reads.copies > 0; bin++) {
        stow_demand_add(&within, &all->bins[bin].reads, 1);
        if (is_shown(bin, last_bin)) {
            cJSON *point = stow_put_object(points, NULL);
            stow_put_number(point, "size_bytes", stow_reuse_edge(bin));
            stow_put_number(point, "miss_ratio", missed_share(within.reads, all->reads.reads));
            stow_put_number(point, "byte_miss_ratio",
                            missed_share(within.asked_bytes, all->reads.asked_bytes));
        }
    }
}

void stow_put_cache_curves(cJSON *parent, const struct stow_cache_study *study,
                           struct stow_arena *arena)
{
    const struct stow_replay *replay = study->replay;
    cJSON *curves = stow_put_object(parent, "curves");
    cJSON *by_ttl = stow_put_array(curves, "ttl");
    cJSON *by_capacity = stow_put_array(curves, "capacity");
    put_miss_ratios(stow_put_array(curves, "miss_ratio"), study);
    if (replay->span_s == 0) {
        return;
    }
    struct cost_curve *curve = STOW_NEW(arena, struct cost_curve, 1);
    curve->none = month_bill(study, stow_pass_usage(&replay->at_end.gaps.reads),
                             stow_pass_usage(&replay->when_warm.gaps.reads));
    fill_ttl_curve(study, curve);
    put_cost_curve(by_ttl, "ttl_s", curve);
    fill_capacity_curve(study, curve);
    put_cost_curve(by_capacity, "size_bytes", curve);
}
