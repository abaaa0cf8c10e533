/* records.h: all that a replay keeps for one copy, side by side in memory.
 *
 * The trail, the oracle, the stocks and the LRU queues each keep an array by copy. A read would
 * visit a far page of each, and that waiting would be most of a replay's time. So their arrays are
 * made views of one array of records, of two cache lines each. */
#ifndef STOW_OPTIMIZER_CACHE_COPIES_RECORDS_H
#define STOW_OPTIMIZER_CACHE_COPIES_RECORDS_H

#include "optimizer/cache/copies/slots.h"

enum {
    STOW_MOST_FIELDS = 32,
};

/* Start from `{.all.arena = arena}`. */
struct stow_records {
    struct stow_slots all;
    size_t used_bytes; /* Of a record. */
    size_t field_count;
    struct {
        struct stow_slots *view;
        size_t offset;
    } fields[STOW_MOST_FIELDS];
};

/* Makes an empty array a field of the records. Add every field before the first record. */
void stow_records_add_field(struct stow_records *records, struct stow_slots *view,
                            size_t item_bytes);

/* Makes records for the copies below `count`. No view may be asked for another. */
void stow_records_cover(struct stow_records *records, size_t count);

STOW_PREFETCHER void stow_record_prefetch(const struct stow_records *records, size_t copy)
{
    const char *record = records->all.items + copy * records->all.stride_bytes;
    for (size_t offset = 0; offset < records->used_bytes; offset += STOW_LINE_BYTES) {
        __builtin_prefetch(record + offset, 1, 0);
    }
}

#endif
