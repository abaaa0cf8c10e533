/* From a trace's sums to its figures. */
#include "workloads/traces/stats.h"

#include <math.h>

static double size_at_share(const struct stow_trace_sums *sums, double share)
{
    double requests = 0;
    for (size_t i = 0; i < STOW_SIZE_BINS; i++) {
        requests += sums->size_bins[i].requests;
    }
    double wanted = ceil(requests * share);
    for (size_t i = 0; wanted > 0 && i < STOW_SIZE_BINS; i++) {
        wanted -= sums->size_bins[i].requests;
        if (wanted <= 0) {
            return sums->size_bins[i].largest_bytes;
        }
    }
    return NAN;
}

struct stow_trace_stats stow_stats_of(const struct stow_trace_facts *facts,
                                      const struct stow_trace_sums *sums, struct stow_arena *arena)
{
    struct stow_trace_stats stats = {.sums = *sums};
    double requests = (double)(facts->reads + facts->writes);
    double duration_s = facts->last_time_s - facts->first_time_s;
    stats.read_share = (double)facts->reads / requests;
    stats.requests_per_s = duration_s > 0 ? requests / duration_s : NAN;
    /* Part of a window can hold fewer than its share, but the peak is never below the mean. */
    stats.peak_requests_per_s =
        duration_s > 0 ? fmax(sums->peak_requests / sums->peak_window_s, stats.requests_per_s)
                       : NAN;
    stats.mean_request_bytes = (facts->read_bytes + facts->write_bytes) / requests;
    stats.median_request_bytes = size_at_share(sums, 0.5);
    stats.p90_request_bytes = size_at_share(sums, 0.9);
    stats.p99_request_bytes = size_at_share(sums, 0.99);
    stats.largest_request_bytes = size_at_share(sums, 1);
    for (size_t i = 0; i < STOW_SIZE_CLASSES; i++) {
        if (sums->classes[i].requests > 0) {
            STOW_PUSH(arena, &stats.size_classes, sums->classes[i]);
        }
    }
    stats.zipf_exponent = stow_fit_zipf(&sums->popularity);
    return stats;
}

bool stow_measure_trace(const struct stow_trace *trace, struct stow_arena *arena,
                        struct stow_trace_stats *stats, struct stow_error *err)
{
    struct stow_trace_sums sums;
    if (!stow_sum_trace(trace, arena, &sums, err)) {
        return false;
    }
    *stats = stow_stats_of(stow_trace_facts(trace), &sums, arena);
    return true;
}
