/* A trace's statistics as a document. */
#include <math.h>

#include "workloads/traces/stats.h"
#include "workloads/traces/summary.h"

static void put_sizes(cJSON *answer, const struct stow_trace_stats *stats, bool has_sizes)
{
    cJSON *sizes = stow_put_object(answer, "request_size");
    stow_put_number(sizes, "mean_bytes", has_sizes ? stats->mean_request_bytes : NAN);
    stow_put_number(sizes, "median_bytes", has_sizes ? stats->median_request_bytes : NAN);
    stow_put_number(sizes, "p90_bytes", has_sizes ? stats->p90_request_bytes : NAN);
    stow_put_number(sizes, "p99_bytes", has_sizes ? stats->p99_request_bytes : NAN);
    stow_put_number(sizes, "max_bytes", has_sizes ? stats->largest_request_bytes : NAN);
    cJSON *classes = stow_put_array(sizes, "classes");
    for (size_t i = 0; has_sizes && i < stats->size_classes.count; i++) {
        cJSON *class = stow_put_object(classes, NULL);
        stow_put_number(class, "up_to_bytes", stats->size_classes.items[i].up_to_bytes);
        stow_put_number(class, "requests", stats->size_classes.items[i].requests);
        stow_put_number(class, "bytes", stats->size_classes.items[i].bytes);
    }
}

/* The requests to the object of each rank, at ranks that rise by about a quarter. */
static void put_ranks(cJSON *ranks, const struct stow_popularity *popularity)
{
    uint64_t rank = 1;
    uint64_t passed = 0;
    uint64_t last = (uint64_t)popularity->objects;
    for (size_t i = 0; i < popularity->steps.count; i++) {
        passed += popularity->steps.items[i].objects;
        while (rank <= passed) {
            cJSON *point = stow_put_object(ranks, NULL);
            stow_put_number(point, "rank", (double)rank);
            stow_put_number(point, "requests", (double)popularity->steps.items[i].requests);
            uint64_t next = rank + rank / 4 + 1;
            rank = rank < last && next > last ? last : next;
        }
    }
}

static void put_skew(cJSON *answer, const struct stow_trace_stats *stats)
{
    cJSON *skew = stow_put_object(answer, "skew");
    stow_put_number(skew, "zipf_exponent", stats->zipf_exponent);
    stow_put_number(skew, "top_1_percent_share", stow_top_share(&stats->sums.popularity, 0.01));
    stow_put_number(skew, "top_10_percent_share", stow_top_share(&stats->sums.popularity, 0.1));
    put_ranks(stow_put_array(skew, "ranks"), &stats->sums.popularity);
}

static void put_load(cJSON *entry, const struct stow_request_sums *load)
{
    stow_put_number(entry, "reads", load->reads);
    stow_put_number(entry, "writes", load->writes);
    stow_put_number(entry, "read_bytes", load->read_bytes);
    stow_put_number(entry, "write_bytes", load->write_bytes);
}

static void put_loads(cJSON *answer, const struct stow_trace *trace,
                      const struct stow_trace_stats *stats)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    cJSON *sites = stow_put_array(answer, "sites");
    for (size_t i = 0; facts->site_count > 1 && i < facts->site_count; i++) {
        if (stats->sums.by_site[i].reads + stats->sums.by_site[i].writes > 0) {
            cJSON *site = stow_put_object(sites, NULL);
            stow_put_text(site, "name", i > 0 ? stow_trace_site(trace, (uint16_t)i) : NULL);
            put_load(site, &stats->sums.by_site[i]);
        }
    }
    bool has_span = facts->last_time_s > facts->first_time_s;
    stow_put_number(answer, "period_s", has_span ? stats->sums.period_s : NAN);
    cJSON *periods = stow_put_array(answer, "periods");
    for (size_t i = 0; has_span && i < stats->sums.period_count; i++) {
        put_load(stow_put_object(periods, NULL), &stats->sums.by_period[i]);
    }
}

cJSON *stow_stats_answer(const struct stow_trace *trace, const struct stow_trace_stats *stats,
                         struct stow_arena *arena)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    cJSON *answer = stow_json_answer(arena, "trace-stats");
    stow_put_trace_facts(answer, trace);
    stow_put_number(answer, "distinct_objects", (double)facts->object_count);
    stow_put_number(answer, "block_bytes", facts->block_bytes ? (double)facts->block_bytes : NAN);
    stow_put_number(answer, "working_set_bytes",
                    facts->has_sizes ? stats->sums.working_set_bytes : NAN);
    stow_put_number(answer, "objects_read", stats->sums.objects_read);
    stow_put_number(answer, "objects_read_once", stats->sums.objects_read_once);
    stow_put_number(answer, "read_share", stats->read_share);
    stow_put_number(answer, "requests_per_s", stats->requests_per_s);
    stow_put_number(answer, "peak_requests_per_s", stats->peak_requests_per_s);
    stow_put_number(answer, "peak_window_s", stats->sums.peak_window_s);
    put_sizes(answer, stats, facts->has_sizes);
    put_skew(answer, stats);
    put_loads(answer, trace, stats);
    struct stow_texts warnings = {0};
    stow_trace_warnings(trace, arena, &warnings);
    if (facts->flags_seen & STOW_PARTIAL && !(facts->flags_seen & STOW_HAS_OBJECT_SIZE) &&
        !facts->block_bytes) {
        STOW_PUSH(
            arena, &warnings,
            "Some requests are for part of an object whose size is not logged, so the working "
            "set is a lower bound.");
    }
    stow_put_texts(answer, "warnings", &warnings);
    return answer;
}
