/* The pass that adds up a trace. */
#include <math.h>

#include "workloads/curves/bins.h"
#include "workloads/traces/stats.h"

enum {
    MOST_PERIODS = 200,
    PREFETCH_DISTANCE = 16,
};

struct object {
    uint64_t largest_bytes;
    uint64_t reads;
};

struct meter {
    const struct stow_trace_facts *facts;
    struct stow_trace_sums *sums;
    struct object *objects;
    uint64_t *requests; /* By object. */
    struct stow_arena *arena;
    struct stow_event request; /* Gathered from its blocks. */
    bool has_request;
    struct stow_window window;
};

static size_t size_bin_of(uint64_t bytes)
{
    return bytes == 0 ? 0 : 1 + stow_bin_hint(4 * bytes);
}

static void add_load(struct stow_request_sums *load, const struct stow_event *request)
{
    *(request->op == STOW_READ ? &load->reads : &load->writes) += 1;
    *(request->op == STOW_READ ? &load->read_bytes : &load->write_bytes) +=
        (double)request->size_bytes;
}

static void end_window(struct meter *meter)
{
    meter->sums->peak_requests = fmax(meter->sums->peak_requests, meter->window.requests);
    if (meter->facts->part.count > 0 && meter->window.requests > 0) {
        STOW_PUSH(meter->arena, &meter->sums->windows, meter->window);
    }
}

static void end_request(struct meter *meter)
{
    const struct stow_event *request = &meter->request;
    struct stow_trace_sums *sums = meter->sums;
    if (!meter->has_request) {
        return;
    }
    uint64_t bytes = request->size_bytes;
    struct stow_size_bin *bin = &sums->size_bins[size_bin_of(bytes)];
    bin->requests++;
    bin->largest_bytes = fmax(bin->largest_bytes, (double)bytes);
    struct stow_size_class *class =
        &sums->classes[bytes < 2 ? bytes : 65U - (unsigned)__builtin_clzll(bytes - 1)];
    class->requests++;
    class->bytes += (double)bytes;

    double elapsed_s = request->time_s - meter->facts->first_time_s;
    add_load(&sums->by_site[request->site], request);
    size_t period = (size_t)(elapsed_s / sums->period_s);
    add_load(&sums->by_period[period < sums->period_count ? period : sums->period_count - 1],
             request);
    if (elapsed_s >= (meter->window.number + 1) * sums->peak_window_s) {
        end_window(meter);
        meter->window = (struct stow_window){floor(elapsed_s / sums->peak_window_s), 0};
    }
    meter->window.requests++;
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

static void sum_up_objects(const struct meter *meter)
{
    struct stow_trace_sums *sums = meter->sums;
    for (size_t i = 0; i < meter->facts->object_count; i++) {
        sums->working_set_bytes += (double)meter->objects[i].largest_bytes;
        sums->objects_read += meter->objects[i].reads > 0;
        sums->objects_read_once += meter->objects[i].reads == 1;
    }
    sums->popularity =
        stow_popularity_of(meter->requests, meter->facts->object_count, meter->arena);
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

struct stow_trace_sums stow_sums_new(const struct stow_trace_facts *facts, struct stow_arena *arena)
{
    double duration_s = facts->last_time_s - facts->first_time_s;
    struct stow_trace_sums sums = {.period_s = period_for(duration_s),
                                   .peak_window_s = duration_s >= 600 ? 60 : 1};
    sums.period_count = (size_t)(duration_s / sums.period_s) + 1;
    sums.by_period = STOW_NEW(arena, struct stow_request_sums, sums.period_count);
    sums.by_site = STOW_NEW(arena, struct stow_request_sums, facts->site_count);
    sums.size_bins = STOW_NEW(arena, struct stow_size_bin, STOW_SIZE_BINS);
    for (size_t i = 1; i < STOW_SIZE_CLASSES; i++) {
        sums.classes[i].up_to_bytes = ldexp(1, (int)i - 1);
    }
    return sums;
}

bool stow_sum_trace(const struct stow_trace *trace, struct stow_arena *arena,
                    struct stow_trace_sums *sums, struct stow_error *err)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    *sums = stow_sums_new(facts, arena);
    struct stow_arena *scratch = stow_arena_like(arena);
    struct meter meter = {.facts = facts,
                          .sums = sums,
                          .arena = arena,
                          .objects = STOW_NEW(scratch, struct object, facts->object_count),
                          .requests = STOW_NEW(scratch, uint64_t, facts->object_count)};
    stow_expect_random_access(meter.objects, facts->object_count * sizeof *meter.objects);
    stow_expect_random_access(meter.requests, facts->object_count * sizeof *meter.requests);
    struct stow_pass *pass = stow_pass_start(trace, scratch, err);
    for (struct stow_batch batch; stow_pass_next(pass, &batch);) {
        measure_batch(&meter, batch);
    }
    end_request(&meter);
    end_window(&meter);
    sum_up_objects(&meter);
    stow_arena_free(scratch);
    return stow_ok(err);
}
