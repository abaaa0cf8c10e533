#include "optimizer/blocks/blocks.h"

#include "base/map.h"
#include "base/units.h"

#define UNKNOWN_SIZE UINT64_MAX

struct object_state {
    uint64_t size_bytes; /* 0 once deleted. */
    uint32_t first_live; /* Of the blocks that a cache may hold. */
    uint32_t block_zero; /* Spares the map for small objects. */
    bool is_size_logged;
};

struct block_state {
    struct stow_block_address address;
    uint32_t next_live;
    bool is_live;
};

struct stow_blocks {
    const struct stow_trace_facts *facts;
    struct stow_arena *arena;
    struct stow_error *err;
    uint64_t block_bytes;
    struct stow_pass *pass;
    struct stow_batch batch;
    size_t next_event;
    struct object_state *objects;
    STOW_LIST(struct block_state) states;
    struct stow_map addresses;
    STOW_LIST(uint32_t) block_of_address;
    struct stow_access access;
};

struct stow_blocks *stow_blocks_start(const struct stow_trace *trace, uint64_t block_bytes,
                                      struct stow_arena *arena, struct stow_error *err)
{
    struct stow_blocks *blocks = STOW_NEW(arena, struct stow_blocks, 1);
    *blocks = (struct stow_blocks){.facts = stow_trace_facts(trace),
                                   .arena = arena,
                                   .err = err,
                                   .block_bytes = block_bytes,
                                   .pass = stow_pass_start(trace, arena, err),
                                   .addresses = {.arena = arena}};
    blocks->objects = STOW_NEW(arena, struct object_state, blocks->facts->object_count);
    for (size_t i = 0; i < blocks->facts->object_count; i++) {
        blocks->objects[i] =
            (struct object_state){UNKNOWN_SIZE, STOW_NO_BLOCK, STOW_NO_BLOCK, false};
    }
    return stow_ok(err) ? blocks : NULL;
}

static uint32_t find_block(const struct stow_blocks *blocks, struct stow_block_address address)
{
    if (address.index == 0) {
        return blocks->objects[address.object].block_zero;
    }
    size_t number = stow_map_find(&blocks->addresses, stow_address_key(address));
    return number == STOW_ABSENT ? STOW_NO_BLOCK : blocks->block_of_address.items[number];
}

static uint32_t add_block(struct stow_blocks *blocks, struct stow_block_address address)
{
    uint32_t block = (uint32_t)blocks->states.count;
    STOW_PUSH(blocks->arena, &blocks->states, ((struct block_state){.address = address}));
    if (address.index == 0) {
        blocks->objects[address.object].block_zero = block;
    } else {
        stow_map_add(&blocks->addresses, stow_address_key(address));
        STOW_PUSH(blocks->arena, &blocks->block_of_address, block);
    }
    return block;
}

static uint32_t live_block(struct stow_blocks *blocks, struct stow_block_address address)
{
    uint32_t block = find_block(blocks, address);
    if (block == STOW_NO_BLOCK) {
        block = add_block(blocks, address);
    }
    struct block_state *state = &blocks->states.items[block];
    if (!state->is_live) {
        state->is_live = true;
        state->next_live = blocks->objects[address.object].first_live;
        blocks->objects[address.object].first_live = block;
    }
    return block;
}

struct stow_block_address stow_blocks_address(const struct stow_blocks *blocks, uint32_t block)
{
    return blocks->states.items[block].address;
}

/* 0 past the object's end. */
static uint64_t bytes_of_block(const struct stow_blocks *blocks, struct stow_block_address address)
{
    uint64_t size_bytes = blocks->objects[address.object].size_bytes;
    if (size_bytes == UNKNOWN_SIZE) {
        return blocks->block_bytes == STOW_WHOLE_OBJECTS ? 0 : blocks->block_bytes;
    }
    if (address.index > size_bytes / blocks->block_bytes) {
        return 0;
    }
    uint64_t rest_bytes = size_bytes - address.index * blocks->block_bytes;
    return rest_bytes < blocks->block_bytes ? rest_bytes : blocks->block_bytes;
}

bool stow_blocks_piece_at(struct stow_blocks *blocks, struct stow_block_address address,
                          struct stow_piece *piece)
{
    uint64_t bytes = bytes_of_block(blocks, address);
    if (bytes > 0) {
        *piece = (struct stow_piece){.block = live_block(blocks, address), .block_bytes = bytes};
    }
    return bytes > 0;
}

static void make_object_stale(struct stow_blocks *blocks, struct object_state *object)
{
    while (object->first_live != STOW_NO_BLOCK) {
        struct block_state *state = &blocks->states.items[object->first_live];
        STOW_PUSH(blocks->arena, &blocks->access.stale, object->first_live);
        state->is_live = false;
        object->first_live = state->next_live;
    }
}

/* The bytes that a request covers, from `start` up to `end`, and the blocks that hold them. */
struct extent {
    uint64_t start;
    uint64_t end;
    uint64_t first_index;
    uint64_t block_count;
};

static struct extent extent_of(const struct stow_blocks *blocks, const struct stow_event *event)
{
    uint64_t size_bytes = blocks->facts->has_sizes ? event->size_bytes : STOW_DISK_BLOCK_BYTES;
    struct extent extent = {.start = event->offset_bytes};
    if (__builtin_add_overflow(extent.start, size_bytes, &extent.end)) {
        extent.end = UINT64_MAX;
    }
    uint64_t last_byte = extent.end > extent.start ? extent.end - 1 : extent.start;
    extent.first_index = extent.start / blocks->block_bytes;
    extent.block_count = last_byte / blocks->block_bytes - extent.first_index + 1;
    return extent;
}

static bool check_limits(const struct stow_blocks *blocks, struct extent extent)
{
    if (extent.block_count <= STOW_MOST_BLOCKS_A_REQUEST &&
        blocks->states.count <= STOW_MOST_BLOCKS) {
        return true;
    }
    return stow_fail(blocks->err, STOW_EINPUT,
                     "%s has too many blocks: the most is %d in all and %d in one request; give a "
                     "larger --block-size or a shorter trace",
                     blocks->facts->name, STOW_MOST_BLOCKS, STOW_MOST_BLOCKS_A_REQUEST);
}

static void make_extent_stale(struct stow_blocks *blocks, uint32_t object, struct extent extent)
{
    if (!check_limits(blocks, extent)) {
        return;
    }
    for (uint64_t i = 0; i < extent.block_count; i++) {
        struct stow_block_address address = {object, extent.first_index + i};
        uint32_t block = find_block(blocks, address);
        if (block != STOW_NO_BLOCK) {
            STOW_PUSH(blocks->arena, &blocks->access.stale, block);
        }
    }
}

/* Only a logged size tells of a new version. Bytes moved vary for other reasons too. */
static void learn_size(struct stow_blocks *blocks, const struct stow_event *event,
                       struct extent extent)
{
    struct object_state *object = &blocks->objects[event->object];
    if (event->flags & STOW_HAS_OBJECT_SIZE) {
        if (object->is_size_logged && object->size_bytes != event->object_bytes) {
            make_object_stale(blocks, object);
        }
        object->size_bytes = event->object_bytes;
        object->is_size_logged = true;
    } else if (!(event->flags & (STOW_HAS_OFFSET | STOW_PARTIAL))) {
        object->size_bytes = extent.end;
        object->is_size_logged = false;
    } else if (extent.end > object->size_bytes) {
        object->size_bytes = UNKNOWN_SIZE;
        object->is_size_logged = false;
    }
}

static void cut_read(struct stow_blocks *blocks, uint32_t object, struct extent extent)
{
    if (!check_limits(blocks, extent)) {
        return;
    }
    uint64_t position = extent.start;
    for (uint64_t i = 0; i < extent.block_count; i++) {
        struct stow_block_address address = {object, extent.first_index + i};
        uint64_t room = blocks->block_bytes - position % blocks->block_bytes;
        struct stow_piece piece = {
            .block = live_block(blocks, address),
            .wanted_bytes = extent.end - position < room ? extent.end - position : room,
            .block_bytes = bytes_of_block(blocks, address),
        };
        uint64_t least_bytes = piece.wanted_bytes > 0 ? piece.wanted_bytes : 1;
        piece.block_bytes = piece.block_bytes > least_bytes ? piece.block_bytes : least_bytes;
        STOW_PUSH(blocks->arena, &blocks->access.pieces, piece);
        position += piece.wanted_bytes;
    }
}

static void take_change(struct stow_blocks *blocks, const struct stow_event *event,
                        struct extent extent)
{
    struct object_state *object = &blocks->objects[event->object];
    bool is_ranged = event->flags & STOW_HAS_OFFSET;
    /* An object store replaces whole objects; only a disk is changed in place. */
    if (is_ranged && (blocks->facts->is_block_trace || extent.start > 0)) {
        make_extent_stale(blocks, event->object, extent);
    } else {
        make_object_stale(blocks, object);
    }
    if (event->op == STOW_WRITE) {
        learn_size(blocks, event, extent);
    } else if (!blocks->facts->is_block_trace && extent.start == 0) {
        object->size_bytes = 0;
    }
}

const struct stow_access *stow_blocks_next(struct stow_blocks *blocks)
{
    if (blocks->next_event == blocks->batch.count) {
        if (!stow_pass_next(blocks->pass, &blocks->batch)) {
            return NULL;
        }
        blocks->next_event = 0;
    }
    const struct stow_event *event = &blocks->batch.events[blocks->next_event++];
    struct stow_access *access = &blocks->access;
    access->event = event;
    access->stale.count = 0;
    access->pieces.count = 0;
    access->is_read = event->op == STOW_READ && !(event->flags & STOW_EDGE_HIT);

    struct extent extent = extent_of(blocks, event);
    if (event->op != STOW_READ) {
        take_change(blocks, event, extent);
    } else if (access->is_read) {
        learn_size(blocks, event, extent);
        if ((event->flags & (STOW_PARTIAL | STOW_HAS_OFFSET)) != STOW_PARTIAL) {
            cut_read(blocks, event->object, extent);
        }
    }
    return stow_ok(blocks->err) ? access : NULL;
}
