#include "optimizer/cache/copies/accesses.h"

#include <assert.h>
#include <math.h>

#include "base/map.h"
#include "base/random.h"
#include "base/units.h"
#include "optimizer/cache/copies/slots.h"
#include "workloads/traces/sampling.h"

/* In place of a block's index, for the copy that stands for the whole object. */
#define NO_BLOCK UINT64_MAX

enum size_knowledge {
    SIZE_UNKNOWN, /* `bytes` is then the most that one request has moved. */
    SIZE_SEEN,    /* The whole object was read or written. */
    SIZE_LOGGED,
};

struct object {
    uint64_t bytes;
    uint32_t first_block; /* The list of its copies: each link is a number plus one. */
    uint8_t knowledge;    /* An enum size_knowledge. */
};

struct block {
    uint32_t next;
    bool is_listed;
};

struct stow_accesses {
    struct stow_arena *arena;
    struct stow_error *err;
    const struct stow_trace_facts *facts;
    struct stow_pass *pass;
    struct stow_batch batch; /* What is left of it. */
    uint64_t block_bytes;    /* 0 for whole objects. */
    bool fetches_whole;
    const struct stow_observer *observer;
    struct stow_part group;
    const struct stow_trace *trace;
    double events_done;
    struct object *objects; /* NULL where the format leaves nothing to remember. */
    struct stow_map block_numbers;
    struct stow_slots blocks;
    STOW_LIST(struct stow_copy_access) out;
    struct stow_access_counts counts;
};

bool stow_uses_blocks(const struct stow_trace *trace)
{
    return stow_trace_facts(trace)->flags_seen & STOW_HAS_OFFSET;
}

double stow_trace_span_s(const struct stow_trace *trace)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    return facts->last_time_s - facts->first_time_s;
}

bool stow_require_costable(const struct stow_trace *trace, struct stow_error *err)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    if (!stow_trace_require_events(trace, err)) {
        return false;
    }
    return facts->has_times ||
           stow_fail(err, STOW_EINPUT,
                     "%s has no times, and storage is billed by time; expected a trace with the "
                     "time and size of each request (`stowage trace curve` needs no times)",
                     facts->name);
}

struct stow_accesses *stow_accesses_start(const struct stow_trace *trace,
                                          struct stow_access_settings settings,
                                          struct stow_arena *arena, struct stow_error *err)
{
    struct stow_accesses *source = STOW_NEW(arena, struct stow_accesses, 1);
    *source = (struct stow_accesses){
        .arena = arena,
        .err = err,
        .facts = stow_trace_facts(trace),
        .pass = stow_pass_start(trace, arena, err),
        .block_bytes = stow_uses_blocks(trace) ? (uint64_t)settings.block_bytes : 0,
        .fetches_whole = settings.fetches_whole,
        .observer = settings.observer,
        .group = settings.group,
        .trace = trace,
        .block_numbers = {.arena = arena},
        .blocks = {.arena = arena},
    };
    if (source->facts->flags_seen & (STOW_HAS_OFFSET | STOW_HAS_OBJECT_SIZE | STOW_PARTIAL)) {
        source->objects = STOW_NEW(arena, struct object, source->facts->object_count);
    }
    return source;
}

static void emit(struct stow_accesses *source, const struct stow_event *event,
                 struct stow_copy_access access)
{
    access.time_s = event->time_s - source->facts->first_time_s;
    access.object = event->object;
    access.site = event->site;
    if (source->out.count == source->out.capacity) {
        STOW_PUSH(source->arena, &source->out, access);
    } else {
        source->out.items[source->out.count++] = access;
    }
}

static uint32_t copy_number(struct stow_accesses *source, uint32_t object, uint64_t block_index)
{
    if (source->block_bytes == 0) {
        return object;
    }
    size_t number = stow_map_add(&source->block_numbers, stow_mix(object + 1ULL) + block_index);
    struct block *block = STOW_SLOT(&source->blocks, struct block, number);
    if (!block->is_listed) {
        *block = (struct block){source->objects[object].first_block, true};
        source->objects[object].first_block = (uint32_t)number + 1;
    }
    return (uint32_t)number;
}

static bool is_uploaded_part(const struct stow_event *event)
{
    return event->op == STOW_WRITE &&
           (event->flags & (STOW_PARTIAL | STOW_HAS_OFFSET)) == STOW_PARTIAL;
}

static void emit_drop(struct stow_accesses *source, const struct stow_event *event, uint32_t copy)
{
    emit(source, event,
         (struct stow_copy_access){
             .copy = copy, .kind = STOW_ACCESS_DROP, .is_upload = is_uploaded_part(event)});
}

static void drop_object(struct stow_accesses *source, const struct stow_event *event)
{
    if (source->block_bytes == 0) {
        emit_drop(source, event, event->object);
    }
    if (!source->objects) {
        return;
    }
    struct object *object = &source->objects[event->object];
    for (uint32_t link = object->first_block; link != 0;) {
        struct block *block = STOW_SLOT(&source->blocks, struct block, link - 1);
        emit_drop(source, event, link - 1);
        block->is_listed = false;
        link = block->next;
    }
    *object = (struct object){0};
}

/* Notes what the request tells of its object's size. A logged size that differs is a new version.
 */
static void learn_size(struct stow_accesses *source, const struct stow_event *event)
{
    struct object *object = &source->objects[event->object];
    if (event->flags & STOW_HAS_OBJECT_SIZE) {
        if (object->knowledge == SIZE_LOGGED && object->bytes != event->object_bytes) {
            drop_object(source, event);
        }
        object->bytes = event->object_bytes;
        object->knowledge = SIZE_LOGGED;
    } else if (object->knowledge != SIZE_LOGGED) {
        if (event->size_bytes > object->bytes) {
            object->bytes = event->size_bytes;
        }
        if (!(event->flags & (STOW_HAS_OFFSET | STOW_PARTIAL))) {
            object->knowledge = SIZE_SEEN;
        } else if (event->offset_bytes + event->size_bytes > object->bytes) {
            object->knowledge = SIZE_UNKNOWN;
        }
    }
}

/* The bytes of an object that a request names, and those that it moves. */
struct range {
    uint64_t start;
    uint64_t length;
    double moved_bytes;
};

static enum stow_access_kind block_kind(const struct stow_event *event, bool is_covered)
{
    if (event->op == STOW_READ) {
        return STOW_ACCESS_READ;
    }
    if (!is_covered) {
        return STOW_ACCESS_PATCH;
    }
    return event->op == STOW_WRITE ? STOW_ACCESS_WRITE : STOW_ACCESS_DROP;
}

static bool check_block_count(struct stow_accesses *source, struct range range, uint64_t count)
{
    if (range.start + range.length >= range.start && count <= STOW_MOST_BLOCKS_IN_REQUEST &&
        source->block_numbers.count + count <= STOW_MOST_OBJECTS) {
        return true;
    }
    return stow_fail(source->err, STOW_EINPUT,
                     "%s: a request of %s makes too many blocks of %s; the limits are %d for a "
                     "request and %d in all, so choose a larger block size",
                     source->facts->name, stow_size_text(source->arena, (double)range.length),
                     stow_size_text(source->arena, (double)source->block_bytes),
                     STOW_MOST_BLOCKS_IN_REQUEST, STOW_MOST_OBJECTS);
}

static void emit_blocks(struct stow_accesses *source, const struct stow_event *event,
                        struct range range)
{
    const struct object *object = &source->objects[event->object];
    uint64_t size = source->block_bytes;
    uint64_t end = range.start + range.length;
    uint64_t first = range.start / size;
    uint64_t count = range.length > 0 ? (end - 1) / size - first + 1 : 1;
    if (!check_block_count(source, range, count)) {
        return;
    }
    double object_end = INFINITY;
    if (object->knowledge != SIZE_UNKNOWN) {
        object_end = (double)(object->bytes > end ? object->bytes : end);
    } else if (!source->facts->is_block_trace) {
        source->counts.guessed_block_size = true;
    }
    double moved_share = range.length > 0 ? range.moved_bytes / (double)range.length : 0;
    for (uint64_t index = first; index < first + count; index++) {
        double block_start = (double)(index * size);
        double bytes = fmin((double)size, object_end - block_start);
        double named_bytes =
            fmin((double)end, block_start + bytes) - fmax((double)range.start, block_start);
        struct stow_copy_access access = {
            .share = 1 / (double)count,
            .asked_bytes = named_bytes * moved_share,
            .bytes = bytes,
            .copy = copy_number(source, event->object, index),
            .kind = (uint8_t)block_kind(event, named_bytes >= bytes),
        };
        emit(source, event, access);
    }
}

static void emit_whole(struct stow_accesses *source, const struct stow_event *event, uint64_t bytes,
                       enum stow_access_kind kind)
{
    bytes = bytes > event->size_bytes ? bytes : event->size_bytes;
    if (source->block_bytes > 0 && kind != STOW_ACCESS_BLIND_READ) {
        emit_blocks(source, event, (struct range){0, bytes, (double)event->size_bytes});
        return;
    }
    struct stow_copy_access access = {
        .share = 1,
        .asked_bytes = (double)event->size_bytes,
        .bytes = (double)bytes,
        .copy = copy_number(source, event->object, NO_BLOCK),
        .kind = (uint8_t)kind,
    };
    emit(source, event, access);
}

static void add_partial_read(struct stow_accesses *source, const struct stow_event *event)
{
    assert(source->objects); /* The facts have every flag that an event has. */
    const struct object *object = &source->objects[event->object];
    source->counts.partial_reads++;
    source->counts.partial_bytes += (double)event->size_bytes;
    source->counts.guessed_object_size |= object->knowledge == SIZE_UNKNOWN;
    emit_whole(source, event, object->bytes,
               source->fetches_whole ? STOW_ACCESS_READ : STOW_ACCESS_BLIND_READ);
}

static void add_event(struct stow_accesses *source, const struct stow_event *event)
{
    bool is_read = event->op == STOW_READ;
    bool is_partial = event->flags & STOW_PARTIAL;
    if (is_read && event->flags & STOW_EDGE_HIT) {
        source->counts.edge_hits++;
        return;
    }
    if (event->flags & STOW_HAS_OFFSET && (event->op != STOW_DELETE || event->size_bytes > 0)) {
        learn_size(source, event);
        emit_blocks(
            source, event,
            (struct range){event->offset_bytes, event->size_bytes, (double)event->size_bytes});
        return;
    }
    if (!is_read) {
        drop_object(source, event);
    }
    source->counts.uploaded_parts += is_uploaded_part(event);
    if (event->op == STOW_DELETE || is_uploaded_part(event)) {
        return;
    }
    if (source->objects) {
        learn_size(source, event);
    }
    if (is_partial) {
        add_partial_read(source, event);
    } else {
        emit_whole(source, event, stow_held_bytes(event),
                   is_read ? STOW_ACCESS_READ : STOW_ACCESS_WRITE);
    }
}

static inline bool is_in_group(const struct stow_accesses *source, uint32_t object)
{
    return source->group.count == 0 ||
           stow_sampling_hash(stow_trace_key(source->trace, object)) % source->group.count ==
               source->group.index;
}

bool stow_accesses_next(struct stow_accesses *source, const struct stow_copy_access **accesses,
                        size_t *count)
{
    struct stow_batch *batch = &source->batch;
    source->out.count = 0;
    while (source->out.count < STOW_BATCH_EVENTS && stow_ok(source->err)) {
        if (batch->count == 0 && !stow_pass_next(source->pass, batch)) {
            batch->count = 0;
            break;
        }
        if (is_in_group(source, batch->events->object)) {
            add_event(source, batch->events);
        }
        batch->events++;
        batch->count--;
        source->events_done++;
    }
    double share_done = source->events_done / ((double)source->facts->event_count + 1);
    stow_progress(source->observer, "Replaying the trace", source->out.count > 0 ? share_done : 1);
    *accesses = source->out.items;
    *count = source->out.count;
    return *count > 0 && stow_ok(source->err);
}

struct stow_access_counts stow_accesses_counts(const struct stow_accesses *source)
{
    return source->counts;
}
