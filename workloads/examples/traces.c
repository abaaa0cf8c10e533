#include "workloads/examples/traces.h"

#include "base/random.h"
#include "base/suggest.h"
#include "base/units.h"

#define START_OF_2026_S 1767225600.0
#define MIB (UINT64_C(1) << 20)

struct story {
    struct stow_random random;
    uint32_t step;
};

enum {
    RACKS = 8,
    SHIFTS = 4,
    READS_A_SHIFT = 50000,
    OWN_OBJECTS = 400,     /* They fit one cache of 4 GiB. */
    COMMON_OBJECTS = 2400, /* They fit only all the caches together. */
};

/* By night each rack rereads its own data, and by day all of them read one large table. */
static size_t tell_of_racks(void *context, struct stow_event *events)
{
    struct story *story = context;
    size_t count = 0;
    for (; count < STOW_BATCH_EVENTS && story->step < SHIFTS * READS_A_SHIFT; story->step++) {
        uint64_t rack = stow_random_below(&story->random, RACKS);
        bool is_night = story->step / READS_A_SHIFT % 2 == 0;
        uint64_t object = is_night ? COMMON_OBJECTS + rack * OWN_OBJECTS +
                                         stow_random_below(&story->random, OWN_OBJECTS)
                                   : stow_random_below(&story->random, COMMON_OBJECTS);
        events[count++] = (struct stow_event){
            .time_s = START_OF_2026_S + story->step * (STOW_SECONDS_PER_DAY / 2 / READS_A_SHIFT),
            .size_bytes = 8 * MIB,
            .object = (uint32_t)object,
            .site = (uint16_t)(rack + 1)};
    }
    return count;
}

enum {
    QUERIES = 4032, /* About one every five minutes, for two weeks. */
    TABLES = 6,
    MANIFESTS = 4, /* Small files that every query of a table opens. */
    ROW_GROUPS = 4,
    COLUMNS = 12, /* Of 1 MiB in each row group. */
};

static struct stow_event ranged_read(uint32_t object, uint64_t object_bytes, uint64_t offset_bytes,
                                     uint64_t size_bytes)
{
    return (struct stow_event){.size_bytes = size_bytes,
                               .offset_bytes = offset_bytes,
                               .object_bytes = object_bytes,
                               .object = object,
                               .flags = STOW_HAS_OFFSET | STOW_HAS_OBJECT_SIZE};
}

/* A query opens its table's manifests, then the footer of a file in columns, and then its columns
 * in most of the row groups. Most files are new, so only their likeness to others can help. */
static size_t tell_of_queries(void *context, struct stow_event *events)
{
    struct story *story = context;
    if (story->step == QUERIES) {
        return 0;
    }
    uint32_t table = (uint32_t)stow_random_below(&story->random, TABLES);
    uint32_t hour = story->step / 12;
    uint32_t file =
        (MANIFESTS + hour * 2 + (uint32_t)stow_random_below(&story->random, 8)) * TABLES + table;
    uint64_t file_bytes = (ROW_GROUPS * COLUMNS + 1 + table) * MIB;
    uint64_t columns[] = {table % 3, 3 + table, 9 + stow_random_below(&story->random, 3)};

    size_t count = 0;
    for (uint32_t manifest = 0; manifest < MANIFESTS; manifest++) {
        events[count++] = ranged_read(manifest * TABLES + table, MIB / 64, 0, MIB / 64);
    }
    events[count++] = ranged_read(file, file_bytes, file_bytes - MIB / 16, MIB / 16);
    for (uint64_t group = 0; group < ROW_GROUPS; group++) {
        bool is_skipped = stow_random_share(&story->random) < 0.15;
        for (size_t i = 0; i < STOW_COUNT(columns) && !is_skipped; i++) {
            events[count++] =
                ranged_read(file, file_bytes, (group * COLUMNS + columns[i]) * MIB, MIB);
        }
    }
    for (size_t i = 0; i < count; i++) {
        events[i].time_s = START_OF_2026_S + story->step * 301.0 + (double)i * 0.05;
    }
    story->step++;
    return count;
}

static const char *const rack_names[RACKS + 1] = {"rack-1", "rack-2", "rack-3", "rack-4", "rack-5",
                                                  "rack-6", "rack-7", "rack-8", NULL};

static const struct {
    const char *name;
    stow_event_source *tell;
    const char *const *sites;
} examples[] = {
    {STOW_EXAMPLE_TRACE_PREFIX "racks", tell_of_racks, rack_names},
    {STOW_EXAMPLE_TRACE_PREFIX "prefetch", tell_of_queries, NULL},
};

static bool has_filter(const struct stow_trace_filter *filter)
{
    return filter->clients.count > 0 || filter->requesters.count > 0 || filter->sites.count > 0 ||
           filter->key_prefixes.count > 0 || filter->from || filter->until;
}

struct stow_trace *stow_example_trace(const char *name, const struct stow_trace_options *options,
                                      struct stow_arena *arena, struct stow_error *err)
{
    if (has_filter(&options->filter)) {
        stow_error_set(err, STOW_EINPUT, "%s is a bundled trace, which cannot be filtered", name);
        return NULL;
    }
    struct stow_texts names = {0};
    for (size_t i = 0; i < STOW_COUNT(examples); i++) {
        if (stow_same(name, examples[i].name)) {
            struct story story = {.random = {1}};
            return stow_trace_of_source(name, examples[i].tell, &story, examples[i].sites, options,
                                        arena, err);
        }
        STOW_PUSH(arena, &names, examples[i].name);
    }
    stow_error_set(err, STOW_EINPUT, "there is no bundled trace \"%s\"; %s", name,
                   stow_suggest(arena, name, &names));
    return NULL;
}
