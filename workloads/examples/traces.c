#include "workloads/examples/traces.h"

#include "base/suggest.h"

struct telling {
    const struct stow_bundled_trace *trace;
    struct stow_story story;
};

static size_t tell(void *context, struct stow_event *events)
{
    struct telling *telling = context;
    return telling->trace->tell(&telling->story, events);
}

static struct stow_trace *open_bundled(const struct stow_bundled_trace *trace, const char *name,
                                       struct stow_trace_options options, struct stow_arena *arena,
                                       struct stow_error *err)
{
    struct telling telling = {trace, {.random = {1}, .arena = arena}};
    options.is_block_trace = options.is_block_trace || trace->is_block_trace;
    return stow_trace_of_source(name, tell, &telling, trace->sites, &options, arena, err);
}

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
    for (const struct stow_bundled_trace *const *trace = stow_bundled_traces; *trace; trace++) {
        const char *known = stow_format(arena, STOW_EXAMPLE_TRACE_PREFIX "%s", (*trace)->name);
        if (stow_same(name, known)) {
            return open_bundled(*trace, known, *options, arena, err);
        }
        STOW_PUSH(arena, &names, known);
    }
    stow_error_set(err, STOW_EINPUT, "there is no bundled trace \"%s\"; %s", name,
                   stow_suggest(arena, name, &names));
    return NULL;
}
