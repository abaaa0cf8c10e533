#include "workloads/traces/stats.h"

#include <math.h>

#include "workloads/curves/bins.h"

enum {
    MOST_PERIODS = 200,
    PREFETCH_DISTANCE = 16,
    SIZE_CLASSES = 65,
};

struct object {
    uint64_t largest_bytes;
    uint64_t reads;
};

struct size_bin {
    uint64_t requests;
    uint64_t largest_bytes;
};

struct meter {
    const struct stow_trace_facts *facts;
    struct stow_trace_stats *stats;
    struct object *objects;
    uint64_t *requests; /* By object. */
    struct size_bin *size_bins;
    struct stow_size_class classes[SIZE_CLASSES];
    struct stow_event request; /* Gathered from its blocks. */
    bool has_request;
    double window;
    double window_requests;
    double peak_requests;
};

/* Exact for small sizes, and then 64 bins to a doubling. */
static size_t size_bin_of(uint64_t bytes)
{
    return bytes == 0 ? 0 : 1 + stow_bin_hint(bytes < UINT64_MAX / 4 ? 4 * bytes : UINT64_MAX);
}

static void add_load(struct stow_load *load, const struct stow_event *request)
{
    *(request->op == STOW_READ ? &load->reads : &load->writes) += 1;
    *(request->op == STOW_READ ? &load->read_bytes : &load->write_bytes) +=
        (double)request->size_bytes;
}

static void end_request(struct meter *meter)
{
    const struct stow_event *request = &meter->request;
    struct stow_trace_stats *stats = meter->stats;
    if (!meter->has_request) {
        return;
    }
    uint64_t bytes = request->size_bytes;
    struct size_bin *bin = &meter->size_bins[size_bin_of(bytes)];
    bin->requests++;
    bin->largest_bytes = bytes > bin->largest_bytes ? bytes : bin->largest_bytes;
    struct stow_size_class *class =
        &meter->classes[bytes < 2 ? bytes : 65U - (unsigned)__builtin_clzll(bytes - 1)];
    class->requests++;
    class->bytes += (double)bytes;

    double elapsed_s = request->time_s - meter->facts->first_time_s;
    add_load(&stats->by_site[request->site], request);
    size_t period = (size_t)(elapsed_s / stats->period_s);
    add_load(&stats->by_period[period < stats->period_count ? period : stats->period_count - 1],
             request);
    if (elapsed_s >= (meter->window + 1) * stats->peak_window_s) {
        meter->window = floor(elapsed_s / stats->peak_window_s);
        meter->window_requests = 0;
    }
    if (++meter->window_requests > meter->peak_requests) {
        meter->peak_requests = meter->window_requests;
    }
}

static void measure_batch(struct meter *meter, struct stow_batch batch)
{
    for (size_t i = 0; i < batch.count; i++) {
        if (i + PREFETCH_DISTANCE < batch.count) {
            __builtin_prefetch(&meter->objects[batch.events[i + PREFETCH_DISTANCE].object], 1);
            __builtin_prefetch(&meter->requests[batch.events[i + PREFETCH_DISTANCE].object], 1);
        }
        const struct stow_event *event = &batch.events[i];
        if (event->op == STOW_DELETE) {
            continue;
        }
        struct object *object = &meter->objects[event->object];
        /* With no size logged, a range shows that the object reaches at least to its end. */
        uint64_t bytes = event->flags & STOW_HAS_OBJECT_SIZE
                             ? event->object_bytes
                             : event->offset_bytes + event->size_bytes;
        object->largest_bytes = bytes > object->largest_bytes ? bytes : object->largest_bytes;
        object->reads += event->op == STOW_READ;
        meter->requests[event->object]++;
        if (event->flags & STOW_CONTINUES) {
            meter->request.size_bytes += event->size_bytes;
        } else {
            end_request(meter);
            meter->request = *event;
            meter->has_request = true;
        }
    }
}

static double size_at_share(const struct meter *meter, double share)
{
    double requests = 0;
    for (size_t i = 0; i < SIZE_CLASSES; i++) {
        requests += meter->classes[i].requests;
    }
    double wanted = ceil(requests * share);
    for (size_t i = 0; wanted > 0; i++) {
        wanted -= (double)meter->size_bins[i].requests;
        if (wanted <= 0) {
            return (double)meter->size_bins[i].largest_bytes;
        }
    }
    return NAN;
}

static void sum_up_requests(struct meter *meter, struct stow_arena *arena)
{
    const struct stow_trace_facts *facts = meter->facts;
    struct stow_trace_stats *stats = meter->stats;
    double requests = (double)(facts->reads + facts->writes);
    double duration_s = facts->last_time_s - facts->first_time_s;
    stats->read_share = (double)facts->reads / requests;
    stats->requests_per_s = duration_s > 0 ? requests / duration_s : NAN;
    /* Part of a window can hold fewer than its share, but the peak is never below the mean. */
    stats->peak_requests_per_s =
        duration_s > 0 ? fmax(meter->peak_requests / stats->peak_window_s, stats->requests_per_s)
                       : NAN;
    stats->mean_request_bytes = (facts->read_bytes + facts->write_bytes) / requests;
    stats->median_request_bytes = size_at_share(meter, 0.5);
    stats->p90_request_bytes = size_at_share(meter, 0.9);
    stats->p99_request_bytes = size_at_share(meter, 0.99);
    stats->largest_request_bytes = size_at_share(meter, 1);
    for (size_t i = 0; i < SIZE_CLASSES; i++) {
        meter->classes[i].up_to_bytes = i == 0 ? 0 : ldexp(1, (int)i - 1);
        if (meter->classes[i].requests > 0) {
            STOW_PUSH(arena, &stats->size_classes, meter->classes[i]);
        }
    }
}

static void sum_up_objects(const struct meter *meter, struct stow_arena *arena)
{
    struct stow_trace_stats *stats = meter->stats;
    for (size_t i = 0; i < meter->facts->object_count; i++) {
        stats->working_set_bytes += (double)meter->objects[i].largest_bytes;
        stats->objects_read += meter->objects[i].reads > 0;
        stats->objects_read_once += meter->objects[i].reads == 1;
    }
    stats->popularity = stow_popularity_of(meter->requests, meter->facts->object_count, arena);
    stats->zipf_exponent = stow_fit_zipf(&stats->popularity);
}

/* The shortest round length of which the trace has no more than MOST_PERIODS. */
static double period_for(double duration_s)
{
    static const double round_lengths_s[] = {0.001, 0.01, 0.1,  1,        5,        15,   60,
                                             300,   900,  3600, 3 * 3600, 6 * 3600, 86400};
    double period_s = 0;
    for (size_t i = 0; period_s == 0 || duration_s / period_s >= MOST_PERIODS; i++) {
        period_s = i < STOW_COUNT(round_lengths_s) ? round_lengths_s[i] : 7 * period_s;
    }
    return period_s;
}

bool stow_measure_trace(const struct stow_trace *trace, struct stow_arena *arena,
                        struct stow_trace_stats *stats, struct stow_error *err)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    double duration_s = facts->last_time_s - facts->first_time_s;
    *stats = (struct stow_trace_stats){.period_s = period_for(duration_s),
                                       .peak_window_s = duration_s >= 600 ? 60 : 1};
    stats->period_count = (size_t)(duration_s / stats->period_s) + 1;
    stats->by_period = STOW_NEW(arena, struct stow_load, stats->period_count);
    stats->by_site = STOW_NEW(arena, struct stow_load, facts->site_count);

    struct stow_arena *scratch = stow_arena_like(arena);
    struct meter meter = {.facts = facts,
                          .stats = stats,
                          .objects = STOW_NEW(scratch, struct object, facts->object_count),
                          .requests = STOW_NEW(scratch, uint64_t, facts->object_count),
                          .size_bins =
                              STOW_NEW(scratch, struct size_bin, size_bin_of(UINT64_MAX) + 1)};
    stow_expect_random_access(meter.objects, facts->object_count * sizeof *meter.objects);
    stow_expect_random_access(meter.requests, facts->object_count * sizeof *meter.requests);
    struct stow_pass *pass = stow_pass_start(trace, scratch, err);
    for (struct stow_batch batch; stow_pass_next(pass, &batch);) {
        measure_batch(&meter, batch);
    }
    end_request(&meter);
    sum_up_requests(&meter, arena);
    sum_up_objects(&meter, arena);
    stow_arena_free(scratch);
    return stow_ok(err);
}
