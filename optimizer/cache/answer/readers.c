#include "optimizer/cache/answer/readers.h"

#include "base/map.h"
#include "base/units.h"
#include "workloads/defaults.h"

enum {
    MOST_READERS_SHOWN = 5
};

struct reader {
    uint32_t reader;
    uint16_t site;
    double reads;
    double bytes;
};

struct readers {
    STOW_LIST(struct reader) all;
    double bytes;
};

bool stow_picks_readers(const struct stow_trace_filter *filter)
{
    return filter->clients.count + filter->requesters.count + filter->sites.count > 0;
}

static struct readers count_readers(const struct stow_trace *trace, struct stow_arena *arena,
                                    struct stow_error *err)
{
    struct readers readers = {0};
    struct stow_map numbers = {.arena = arena};
    struct stow_pass *pass = stow_pass_start(trace, arena, err);
    for (struct stow_batch batch; stow_pass_next(pass, &batch);) {
        for (const struct stow_event *event = batch.events; event < batch.events + batch.count;
             event++) {
            if (event->op != STOW_READ || event->flags & STOW_EDGE_HIT) {
                continue;
            }
            size_t number = stow_map_add(&numbers, (uint64_t)event->reader << 16 | event->site);
            if (number >= readers.all.count) {
                STOW_PUSH(arena, &readers.all, ((struct reader){event->reader, event->site, 0, 0}));
            }
            readers.all.items[number].reads++;
            readers.all.items[number].bytes += (double)event->size_bytes;
            readers.bytes += (double)event->size_bytes;
        }
    }
    return readers;
}

/* Moves the largest from `first` on to `first`. */
static const struct reader *bring_largest(struct readers *readers, size_t first)
{
    struct reader *items = readers->all.items;
    size_t largest = first;
    for (size_t i = first; i < readers->all.count; i++) {
        largest = items[i].bytes > items[largest].bytes ? i : largest;
    }
    struct reader moved = items[first];
    items[first] = items[largest];
    items[largest] = moved;
    return &items[first];
}

bool stow_put_readers(const struct stow_trace *trace, struct stow_plan *plan,
                      struct stow_error *err)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    if (facts->reader_count <= 1 && facts->site_count <= 1) {
        stow_record_default(plan->defaults, "readers", "every reader is remote",
                            "the trace does not say who or where they are");
        return true;
    }
    stow_plan_warn(plan,
                   "Every reader in the log was taken as remote, and only those who are can "
                   "be saved. Pick them by client, requester or site; the largest are listed.");
    struct readers readers = count_readers(trace, plan->arena, err);
    cJSON *list = stow_put_array(plan->document, "readers");
    for (size_t i = 0; i < readers.all.count && i < MOST_READERS_SHOWN; i++) {
        const struct reader *reader = bring_largest(&readers, i);
        struct stow_reader names = stow_trace_reader(trace, reader->reader);
        cJSON *entry = stow_put_object(list, NULL);
        stow_put_text(entry, "client", names.client);
        stow_put_text(entry, "requester", names.requester);
        stow_put_text(entry, "site", stow_trace_site(trace, reader->site));
        stow_put_number(entry, "reads", reader->reads);
        stow_put_number(entry, "bytes", reader->bytes);
        stow_put_number(entry, "share", readers.bytes > 0 ? reader->bytes / readers.bytes : 0);
    }
    return stow_ok(err);
}
