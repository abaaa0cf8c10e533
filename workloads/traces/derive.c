/* Traces that come from events, and not from files. */
#include "workloads/traces/builder.h"

static struct stow_builder start(const char *name, const char *const *sites,
                                 const struct stow_trace_options *options, struct stow_arena *arena,
                                 struct stow_error *err)
{
    struct stow_builder builder =
        stow_builder_new(options ? options : &(struct stow_trace_options){0}, arena, err);
    builder.trace->facts.name = name;
    builder.trace->facts.format = "native";
    for (; sites && *sites && builder.options.spread.regions.count == 0; sites++) {
        stow_dictionary_add(&builder.trace->sites, stow_span_of(stow_lower_case(arena, *sites)));
    }
    return builder;
}

static struct stow_trace *finish_from(struct stow_builder *builder, stow_event_source *source,
                                      void *context)
{
    struct stow_parcel *parcel = stow_parcel_new(builder->trace->arena);
    builder->trace->facts.is_block_trace = builder->options.is_block_trace;
    while (stow_ok(builder->err) && (parcel->count = source(context, parcel->events)) > 0) {
        for (size_t i = 0; i < parcel->count; i++) {
            parcel->keys[i] = parcel->events[i].object;
            parcel->events[i].reader = 0;
            parcel->events[i].unused = 0;
        }
        stow_builder_add(builder, parcel);
        stow_parcel_empty(parcel);
    }
    return stow_builder_finish(builder);
}

struct stow_trace *stow_trace_of_source(const char *name, stow_event_source *source, void *context,
                                        const char *const *sites,
                                        const struct stow_trace_options *options,
                                        struct stow_arena *arena, struct stow_error *err)
{
    struct stow_builder builder = start(name, sites, options, arena, err);
    return finish_from(&builder, source, context);
}

static size_t take_from_array(void *context, struct stow_event *events)
{
    struct stow_batch *left = context;
    size_t count = left->count < STOW_BATCH_EVENTS ? left->count : STOW_BATCH_EVENTS;
    if (count > 0) {
        memcpy(events, left->events, count * sizeof *events);
        *left = (struct stow_batch){left->events + count, left->count - count};
    }
    return count;
}

struct stow_trace *stow_trace_of_events(const struct stow_event *events, size_t count,
                                        const char *const *sites,
                                        const struct stow_trace_options *options,
                                        struct stow_arena *arena, struct stow_error *err)
{
    struct stow_builder builder = start("the events", sites, options, arena, err);
    struct stow_numbering *numbering = &builder.trace->numbering;
    bool keeps_numbers = builder.options.cutting == STOW_CUT_NOTHING &&
                         builder.trace->facts.sample_rate == 1 && !builder.options.most_objects;
    builder.options.wants_names = false;
    builder.options.is_block_trace |= builder.options.cutting == STOW_CUT_BLOCK_TRACES;
    for (size_t i = 0; keeps_numbers && i < count; i++) {
        while (numbering->keys.count <= events[i].object) {
            STOW_PUSH(numbering->arena, &numbering->keys, numbering->keys.count);
        }
    }
    return finish_from(&builder, take_from_array, &(struct stow_batch){events, count});
}

/* The cut trace has the whole one's input, and its own events. */
static void inherit(const struct stow_trace *whole, struct stow_trace *cut)
{
    struct stow_trace_facts own = cut->facts;
    cut->facts = whole->facts;
    cut->facts.event_count = own.event_count;
    cut->facts.object_count = own.object_count;
    cut->facts.block_bytes = own.block_bytes;
    cut->facts.largest_object_bytes = own.largest_object_bytes;
    for (size_t op = 0; op < STOW_COUNT(own.unsampled_events); op++) {
        /* The blocks of objects outside a sample were never seen, so these are estimates. */
        double rate = whole->facts.sample_rate;
        cut->facts.unsampled_events[op] = (uint64_t)((double)own.unsampled_events[op] / rate);
        cut->facts.unsampled_bytes[op] = own.unsampled_bytes[op] / rate;
    }
    cut->sites = whole->sites;
    cut->clients = whole->clients;
    cut->requesters = whole->requesters;
}

struct stow_trace *stow_trace_cut(const struct stow_trace *whole, uint64_t block_bytes,
                                  struct stow_arena *arena, struct stow_error *err)
{
    struct stow_trace_options options = {.cutting = STOW_CUT_EVERYTHING,
                                         .block_bytes = block_bytes,
                                         .wants_names = whole->names.count > 0};
    struct stow_builder builder = start(whole->facts.name, NULL, &options, arena, err);
    struct stow_parcel *parcel = stow_parcel_new(arena);
    builder.trace->facts.is_block_trace = whole->facts.is_block_trace;
    parcel->has_names = options.wants_names;
    struct stow_spool_cursor cursor =
        stow_spool_cursor(whole->spool, 0, whole->spool_end, arena, err);
    while (stow_spool_next(&cursor)) {
        parcel->count = cursor.count;
        for (size_t i = 0; i < cursor.count; i++) {
            uint32_t object = cursor.events[i].object;
            parcel->events[i] = cursor.events[i];
            parcel->keys[i] = stow_trace_key(whole, object);
            parcel->names[i] = parcel->has_names ? whole->names.items[object] : NULL;
        }
        stow_builder_add(&builder, parcel);
        stow_parcel_empty(parcel);
    }
    struct stow_trace *cut = stow_builder_finish(&builder);
    if (cut) {
        inherit(whole, cut);
    }
    return cut;
}
